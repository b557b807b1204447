package launch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"tidemark/abi/wire"
	"tidemark/internal/launch/diskimage"
	"tidemark/internal/launch/nbd"
	"tidemark/internal/launch/powercut"
	"tidemark/internal/launch/tempdir"
	"tidemark/user/size"
)

// Power cuts. QEMU normally opens the disk image itself. For a power cut, the launcher serves the image to QEMU instead, so that
// it sees each write and flush. The kernel takes no part.

// PowerCutStatus is Result.Status after a power cut. It is the status of a program that SIGKILL has ended.
const PowerCutStatus = 128 + int(syscall.SIGKILL)

// A powerCutError ends a run. It is not reported as an error.
type powerCutError struct{ what string }

func (e *powerCutError) Error() string { return e.what }

// powerFault returns the first of c's faults that is a power cut.
func (c *Config) powerFault() (wire.Fault, bool) {
	i := slices.IndexFunc(c.Faults, func(f wire.Fault) bool { return f.Kind == wire.Power })
	if i < 0 {
		return wire.Fault{}, false
	}
	return c.Faults[i], true
}

// serveUntilCut serves image to QEMU. At the power cut it calls stop, and answers nothing more, so the kernel never sees an error.
// The caller calls finish when QEMU has ended.
func (c *Config) serveUntilCut(image *os.File, fault wire.Fault, stop func(error)) (qemusEnd *os.File, finish func(), err error) {
	info, err := image.Stat()
	if err != nil {
		return nil, nil, err
	}
	ourEnd, qemusEnd, err := socketPair()
	if err != nil {
		return nil, nil, err
	}
	qemuEnded, served := make(chan struct{}), make(chan struct{})
	disk := powercut.New(image, fault.Nth, c.Seed)
	disk.OnCut = func(what string) {
		stop(&powerCutError{what: fmt.Sprintf("%v: %s", fault, what)})
		<-qemuEnded
	}
	go func() {
		defer close(served)
		defer ourEnd.Close()
		_ = nbd.Serve(ourEnd, disk, uint64(info.Size())) // it ends with an error when QEMU is killed, as it always is
	}()
	return qemusEnd, func() {
		qemusEnd.Close()
		close(qemuEnded)
		<-served
	}, nil
}

// A PowerCut is one run of EachPowerCut.
type PowerCut struct {
	Result
	Config Config // of that run. Its Disk is the user's image, of which the run had a copy
	Stdout []byte // what the program printed before the power failed
	Stderr []byte
	After  string // the image as the power cut left it. It is deleted when the visit ends
}

// EachPowerCut runs a program with a power cut at the first write to the disk, then at the second write, and so on. Each run
// starts from a copy of c.Disk, or from an empty disk if that file does not exist. It calls visit after each power cut, and stops
// at visit's first error. Otherwise, it returns the last run, which ended before its power cut.
func (c Config) EachPowerCut(ctx context.Context, args []string, visit func(PowerCut) error) (PowerCut, error) {
	c.Seed = max(c.Seed, 1) // so that the Nth write is the same one each time
	c.fillDefaults()
	if _, err := c.CommandLine(); err != nil {
		return PowerCut{}, err
	}
	if _, isCut := c.powerFault(); isCut {
		return PowerCut{}, errors.New("a sweep chooses the power cuts itself, so do not give it one")
	}
	dir, err := tempdir.New("tidemark-power-")
	if err != nil {
		return PowerCut{}, err
	}
	defer os.RemoveAll(dir)
	start := c.Disk
	if _, err := os.Stat(start); start == "" || errors.Is(err, os.ErrNotExist) {
		start = filepath.Join(dir, "empty.img")
	}
	original, err := diskimage.Open(start, int64(c.DiskSize)*size.MiB)
	if err != nil {
		return PowerCut{}, err
	}
	defer original.Close()

	input := Record(c.Stdin)
	for nth := 1; ; nth++ {
		cut := PowerCut{Config: c, After: filepath.Join(dir, "cut.img")}
		cut.Config.Faults = append(slices.Clone(c.Faults), wire.Fault{Kind: wire.Power, Nth: nth})
		if err := diskimage.Copy(original, cut.After); err != nil {
			return cut, err
		}
		var stdout, stderr bytes.Buffer
		run := cut.Config
		run.Disk = cut.After
		run.Stdin = input.Reader()
		run.Stdout = &stdout
		run.Stderr = &stderr
		cut.Result, err = run.Run(ctx, args...)
		cut.Stdout = stdout.Bytes()
		cut.Stderr = stderr.Bytes()
		if err == nil && cut.LostPower {
			err = visit(cut)
		}
		if err != nil || !cut.LostPower {
			return cut, err
		}
		c.Warn = func(string) {} // once is enough
	}
}

// Replay returns the shell commands that repeat cut, and leave its disk in the file cut.img. launcher is the command to run.
func (cut PowerCut) Replay(launcher, args []string) string {
	const image = "cut.img"
	prepare := ShellLine("rm", "-f", image)
	if _, err := os.Stat(cut.Config.Disk); err == nil {
		prepare = ShellLine("cp", cut.Config.Disk, image)
	}
	cut.Config.Disk = image
	return prepare + "; " + ShellLine(slices.Concat(launcher, cut.Config.Flags(), args)...)
}

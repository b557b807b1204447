package kerneltest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tidemark/internal/launch"
	"tidemark/internal/launch/archive"
	"tidemark/internal/launch/tempdir"
)

// A SeedError tells of the first seed under which a run failed.
type SeedError struct {
	Seed   uint64
	Err    error // from the check, or ErrTimeout or ErrKernel
	Result *Result
	Replay string // a command for a shell, which makes the same run
}

func (e *SeedError) Error() string {
	return fmt.Sprintf("seed %d is the first that fails: %v\nTo replay it:\n\t%s", e.Seed, e.Err, e.Replay)
}

func (e *SeedError) Unwrap() error { return e.Err }

// TrySeeds is [Machine.TrySeeds] for a test, which it stops at a failure:
//
//	program := kerneltest.BuildC(t, "testdata/counter.c", "-DLOCKED")
//	kerneltest.TrySeeds(t, kerneltest.Machine{Budget: 1e9}, 1, 5, func(r *kerneltest.Result) error {
//		if r.Stdout != "200000\n" {
//			return fmt.Errorf("the count is %s", r.Stdout)
//		}
//		return nil
//	}, program)
func TrySeeds(t testing.TB, m Machine, first, last uint64, check func(*Result) error, args ...string) {
	t.Helper()
	err := m.forTest().TrySeeds(t.Context(), first, last, check, args...)
	if failure, ok := errors.AsType[*SeedError](err); ok {
		t.Cleanup(func() { showLog(t, failure.Result) })
		t.Fatalf("%v\nIt gave %v", err, failure.Result)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// TrySeeds runs a program under each seed from first to last, and returns a *SeedError for the first
// that times out or that check rejects. A nil check wants status 0. Any other error is one of Run's.
//
// So that the replay outlives a test, its input and any of its files that are temporary are copied to a folder that stays.
func (m Machine) TrySeeds(ctx context.Context, first, last uint64, check func(*Result) error, args ...string) error {
	if first == 0 || first > last {
		return fmt.Errorf("seeds start from 1, and %d to %d is no range of them", first, last)
	}
	if check == nil {
		check = wantSuccess
	}
	input := launch.Record(m.Stdin)
	for i := range last - first + 1 {
		m.Seed = first + i
		m.Stdin = input.Reader()
		r, err := m.Run(ctx, args...)
		if err == nil {
			err = check(r)
		} else if !errors.Is(err, ErrTimeout) && !errors.Is(err, ErrKernel) {
			return err
		}
		if err != nil {
			replay, notSaved := m.replay(ctx, args, input)
			return errors.Join(&SeedError{Seed: m.Seed, Err: err, Result: r, Replay: replay}, notSaved)
		}
	}
	return nil
}

func wantSuccess(r *Result) error {
	if r.Status != 0 {
		return fmt.Errorf("its status is %d", r.Status)
	}
	return nil
}

// replay returns the command that runs args on m. Its error is a failure to save a file that the command names.
func (m Machine) replay(ctx context.Context, args []string, input *launch.Recording) (string, error) {
	var saved replayFolder
	args = slices.Clone(args)
	if len(args) > 0 && archive.IsHostProgram(args[0]) {
		args[0] = saved.lasting(args[0])
	}
	config := m.config(new(collected))
	config.Add = nil
	for _, name := range m.Add {
		config.Add = append(config.Add, saved.lasting(name))
	}
	stdin := os.DevNull
	if input.WasRead() {
		stdin = saved.write(".input", input.Bytes())
	}

	command := []string{"tidemark", "run"}
	if root, err := Source(ctx); err == nil && m.Images == nil {
		command = []string{filepath.Join(root, "scripts", "qemu.sh")}
	}
	return launch.ShellLine(slices.Concat(command, config.Flags(), args)...) + " <" + launch.ShellLine(stdin), saved.err
}

// A replayFolder is made when it is first needed. It remembers its failures.
type replayFolder struct {
	dir string
	err error
}

func (f *replayFolder) path(name string) string {
	if f.dir == "" {
		dir, err := tempdir.New("tidemark-replay-")
		f.dir = dir
		f.err = errors.Join(f.err, err)
	}
	return filepath.Join(f.dir, name)
}

func (f *replayFolder) write(name string, contents []byte) string {
	path := f.path(name)
	if f.err == nil {
		f.err = os.WriteFile(path, contents, 0o644)
	}
	return path
}

// lasting returns an absolute path to a file or folder, or to a copy if it is temporary.
func (f *replayFolder) lasting(name string) string {
	name, _ = filepath.Abs(name) // the run has done this already
	if !strings.HasPrefix(name, tempdir.Path()+string(filepath.Separator)) {
		return name
	}
	path := f.path(filepath.Base(name))
	if f.err == nil {
		f.err = exec.Command("cp", "-pRH", name, path).Run()
	}
	return path
}

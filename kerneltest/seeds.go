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

// A SeedError reports the first seed under which a run failed.
type SeedError struct {
	Seed   uint64
	Err    error // from the check, or ErrTimeout or ErrKernel
	Result *Result
	Replay string // a shell command that repeats the run
}

func (e *SeedError) Error() string {
	return fmt.Sprintf("seed %d is the first that fails: %v\nTo replay it:\n\t%s", e.Seed, e.Err, e.Replay)
}

func (e *SeedError) Unwrap() error { return e.Err }

// TrySeeds is [Machine.TrySeeds] for a test. It stops the test at the first seed that fails:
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
// that times out or that check rejects. A nil check requires exit status 0. Any other error comes from Run.
//
// The input and any temporary files of a failed run are copied to a directory that is not removed, so that the replay command
// still works after the test ends.
func (m Machine) TrySeeds(ctx context.Context, first, last uint64, check func(*Result) error, args ...string) error {
	if first == 0 || first > last {
		return fmt.Errorf("%d to %d is not a valid range: seeds start from 1", first, last)
	}
	if m.Disk != "" {
		return errors.New("each run would change Machine.Disk for the next run, so no seed could be replayed")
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
	var saved replayDirectory
	args = slices.Clone(args)
	if len(args) > 0 && archive.IsHostProgram(args[0]) {
		args[0] = saved.permanentPath(args[0])
	}
	config := m.config(new(collected))
	config.Add = nil
	for _, name := range m.Add {
		config.Add = append(config.Add, saved.permanentPath(name))
	}
	stdin := os.DevNull
	if input.WasRead() {
		stdin = saved.write(".input", input.Bytes())
	}

	return launch.ShellLine(slices.Concat(m.launcher(ctx), config.Flags(), args)...) + " <" + launch.ShellLine(stdin), saved.err
}

// launcher returns the command that boots m's kernel.
func (m Machine) launcher(ctx context.Context) []string {
	if root, err := Source(ctx); err == nil && m.Images == nil {
		return []string{filepath.Join(root, "scripts", "qemu.sh")}
	}
	return []string{"tidemark", "run"}
}

// A replayDirectory holds the files for a replay. It is created at first use, and collects its errors.
type replayDirectory struct {
	dir string
	err error
}

func (f *replayDirectory) path(name string) string {
	if f.dir == "" {
		dir, err := tempdir.New("tidemark-replay-")
		f.dir = dir
		f.err = errors.Join(f.err, err)
	}
	return filepath.Join(f.dir, name)
}

func (f *replayDirectory) write(name string, contents []byte) string {
	path := f.path(name)
	if f.err == nil {
		f.err = os.WriteFile(path, contents, 0o644)
	}
	return path
}

// permanentPath returns an absolute path to a file or directory, or to a copy if it is temporary.
func (f *replayDirectory) permanentPath(name string) string {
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

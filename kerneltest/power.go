package kerneltest

import (
	"context"
	"fmt"
	"os"
	"slices"
	"testing"

	"tidemark/internal/launch"
	"tidemark/internal/launch/archive"
)

// A PowerCutError is the first power cut after which a check failed.
type PowerCutError struct {
	Nth    int    // the write during which the power failed
	Err    error  // from the check
	Replay string // shell commands that repeat the run, and leave its disk in cut.img
}

func (e *PowerCutError) Error() string {
	return fmt.Sprintf("after the power cut at write %d: %v\nTo replay it:\n\t%s", e.Nth, e.Err, e.Replay)
}

func (e *PowerCutError) Unwrap() error { return e.Err }

// A PowerCutCheck checks what a power cut has left. cut is the run that lost power, and has what the program had printed by then.
// after is the same machine, with the disk as the power cut left it. Running a program on it recovers the file system first.
type PowerCutCheck func(cut *Result, after Machine) error

// TryPowerCuts is [Machine.TryPowerCuts] for a test. It stops the test at the first failure.
func TryPowerCuts(t testing.TB, m Machine, check PowerCutCheck, args ...string) (cuts int) {
	t.Helper()
	cuts, err := m.forTest().TryPowerCuts(t.Context(), check, args...)
	if err != nil {
		t.Fatal(err)
	}
	return cuts
}

// TryPowerCuts runs a program with a power cut at the first write to the disk, then at the second write, and so on, and calls
// check after each. Each run starts from a copy of m.Disk, or from an empty disk if there is no such file. It returns the number of
// power cuts, and a *PowerCutError for the first that check rejects. The run without a power cut must exit with status 0.
func (m Machine) TryPowerCuts(ctx context.Context, check PowerCutCheck, args ...string) (cuts int, err error) {
	last, err := m.config(new(collected)).EachPowerCut(ctx, args, func(cut launch.PowerCut) error {
		cuts++
		after := m
		after.Disk = cut.After
		after.Faults = nil
		after.Stdin = nil
		r := &Result{
			Status: cut.Status, Stdout: string(cut.Stdout), Stderr: string(cut.Stderr),
			Notices: cut.Notices, Log: cut.Log, Struck: cut.Struck,
		}
		if err := check(r, after); err != nil {
			return &PowerCutError{Nth: cuts, Err: err, Replay: m.replayCut(ctx, cut, args)}
		}
		return nil
	})
	if err == nil && last.Status != 0 {
		err = fmt.Errorf("without a power cut, the program gave %s", last.Describe(string(last.Stdout), string(last.Stderr)))
	}
	return cuts, err
}

// replayCut returns the commands that repeat cut. Like replay, it saves the temporary files that they name.
func (m Machine) replayCut(ctx context.Context, cut launch.PowerCut, args []string) string {
	var saved replayDirectory
	args = slices.Clone(args)
	if len(args) > 0 && archive.IsHostProgram(args[0]) {
		args[0] = saved.permanentPath(args[0])
	}
	cut.Config.Add = nil
	for _, name := range m.Add {
		cut.Config.Add = append(cut.Config.Add, saved.permanentPath(name))
	}
	if _, err := os.Stat(m.Disk); err == nil {
		cut.Config.Disk = saved.permanentPath(m.Disk)
	}
	return cut.Replay(m.launcher(ctx), args)
}

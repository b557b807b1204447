// Package isolate runs each test in a process of its own, so that a panic or a loop fails that test alone.
// It does the same on a student's computer and, in ../runner, inside the sandbox.
package isolate

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"
)

const (
	// VerdictFD is the descriptor on which a test program gives its verdict.
	VerdictFD = 3
	// Failed is the verdict of a test that did not pass.
	Failed = "failed"

	maxVerdict = 256 // bytes
)

// A Program is one that `go test -c` built.
type Program struct {
	Path, Dir string
	Env       []string      // beyond ours
	Timeout   time.Duration // for each test
}

// A Result is what one run of a Program did.
type Result struct {
	Succeeded bool // its status was 0
	TimedOut  bool
	Verdict   string
	Output    string // the start and the end of it
}

// Run runs one test. Its error means that the program could not be started, or that ctx has ended.
func (p Program) Run(ctx context.Context, test string) (Result, error) {
	verdicts, theirEnd, err := os.Pipe()
	if err != nil {
		return Result{}, err
	}
	defer verdicts.Close()

	// At its own timeout the program prints where it was. Ours is for one that is too stuck for that.
	deadline, cancel := context.WithTimeout(ctx, p.Timeout+p.Timeout/2)
	defer cancel()
	var output Clip
	cmd := exec.CommandContext(deadline, p.Path, "-test.v", "-test.run=^"+test+"$", "-test.timeout="+p.Timeout.String())
	cmd.Dir = p.Dir
	cmd.Env = append(cmd.Environ(), p.Env...)
	cmd.Stdout = &output
	cmd.Stderr = &output
	cmd.ExtraFiles = []*os.File{theirEnd}
	cmd.WaitDelay = p.Timeout // a child of the program may keep its output open
	err = cmd.Start()
	theirEnd.Close()
	if err != nil {
		return Result{}, err
	}
	err = cmd.Wait()

	r := Result{Succeeded: err == nil, Output: output.String()}
	killed := errors.Is(deadline.Err(), context.DeadlineExceeded)
	r.TimedOut = !r.Succeeded && (killed || strings.Contains(r.Output, "panic: test timed out"))
	if r.Succeeded {
		r.Verdict = readVerdict(verdicts, p.Timeout)
	}
	return r, ctx.Err()
}

func readVerdict(pipe *os.File, patience time.Duration) string {
	_ = pipe.SetReadDeadline(time.Now().Add(patience)) // a pipe supports it
	verdict, _ := io.ReadAll(io.LimitReader(pipe, maxVerdict))
	return string(verdict)
}

// RunUntilTimeout runs the tests in order, and reports each. It stops after one that times out, so the caller can choose what to do.
func (p Program) RunUntilTimeout(ctx context.Context, tests []string, report func(Result)) error {
	for _, test := range tests {
		result, err := p.Run(ctx, test)
		if err != nil {
			return err
		}
		report(result)
		if result.TimedOut {
			break
		}
	}
	return nil
}

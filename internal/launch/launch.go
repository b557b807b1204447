// Package launch boots Tidemark in QEMU and runs one program in it. It is the
// one launcher: the tidemark command and package kerneltest both use it.
//
// [Config.Run] takes four steps:
//
//	config.go  check the Config, and fill in its defaults
//	flags.go   write QEMU's command line
//	disks.go   open the kernel and the disks, which hold the job (job.go) and the host's files (host.go)
//	boot.go    start QEMU, and talk to the kernel (link.go) until the program ends
//
// If the time or the budget (budget.go) runs out first, where.go finds out what the machine
// was doing. [Config.Start], in session.go, does all that in the background.
package launch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"tidemark/internal/launch/receive"
)

// Errors from [Config.Run], for errors.Is.
var (
	ErrTimeout = errors.New("timed out")
	ErrKernel  = errors.New("the machine failed") // Result.Log says how
	ErrGet     = receive.ErrFailed                // a path in Config.Get did not come back
)

// A StartError says why a program could not be started.
type StartError struct {
	Status int // as env(1) would exit: 127 if it was not found, 126 if it cannot be run, else 125
	Reason string
}

func (e *StartError) Error() string { return e.Reason }

// A GetError says which paths of Config.Get did not come back, and why. It wraps ErrGet.
type GetError struct{ error }

func (e *GetError) Unwrap() error { return e.error }

// A Result is how a run ended. The program's output went to the Config's streams.
type Result struct {
	Status    int               // the program's exit code, or 128+N if signal N killed it
	Notices   []string          // messages about programs that were killed or could not start
	Log       string            // the kernel's log, with anything that QEMU printed
	Struck    []string          // a description of each of Config.Faults that happened
	LostPower bool              // a power cut ended the run
	Files     map[string][]byte // the regular files of Config.Keep
}

// Run boots a machine, runs a program, and switches the machine off. args[0] is a
// file on the host, or else a program in the guest; with no args it is the guest's shell.
//
// A program that fails is not an error: look at Result.Status. The error is
// ErrTimeout, ErrKernel, ErrGet, a *StartError, ctx's error, a failure to write the
// output, or an invalid setting in c. With an error, the Result holds what happened so far.
func (c Config) Run(ctx context.Context, args ...string) (Result, error) {
	c.fillDefaults()
	if _, err := c.CommandLine(); err != nil { // to find mistakes before anything is built
		return Result{}, err
	}
	files, err := c.openDisks(ctx, args)
	if err != nil {
		return Result{}, err
	}
	defer files.close()
	if warning := files.swapWarning(); warning != "" && c.Warn != nil {
		c.Warn(warning)
	} else if warning != "" {
		files.warnings = append(files.warnings, warning)
	}
	if c.Notify != nil {
		for _, warning := range files.warnings {
			c.Notify(warning)
		}
	}

	result, err := c.boot(ctx, files)
	result.Notices = slices.Concat(files.warnings, result.Notices)
	notGot := files.receiver.Close()
	if _, neverRan := errors.AsType[*StartError](err); notGot != nil && !neverRan {
		err = errors.Join(err, &GetError{notGot})
	}
	return result, err
}

// Describe tells a person how the run ended, given the output that the caller collected.
func (r Result) Describe(stdout, stderr string) string {
	text := fmt.Sprintf("status %d", r.Status)
	text += section("stdout", stdout)
	text += section("stderr", stderr)
	text += section("notices", strings.Join(r.Notices, "\n"))
	return text
}

func section(title, body string) string {
	if body == "" {
		return ""
	}
	return "\n--- " + title + "\n" + strings.TrimSuffix(body, "\n")
}

package image

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"

	"tidemark/internal/launch/tempdir"
)

// A Builder runs the go command, set up to build static programs for x86-64 Linux. The zero value is ready to use.
type Builder struct {
	Env []string // NAME=value, over those settings

	// Bounded limits the processor time, the memory and the files of each compiler and linker, for source
	// that is not trusted. Time on the processor, unlike time on the clock, does not grow with the load.
	Bounded bool
}

// bounds is a script that runs its arguments with 2 minutes, 4 GiB, and files of at most 256 MiB
// (512 where the shell counts in KiB). macOS may refuse the limit on memory.
const bounds = `ulimit -t 120; ulimit -d 4194304 2>/dev/null; ulimit -f 524288; exec "$@"`

// Go runs the go command in dir, as a Builder with the variables env would.
func Go(ctx context.Context, dir string, env []string, args ...string) (string, error) {
	return Builder{Env: env}.Go(ctx, dir, args...)
}

// With returns a Builder that also sets the variables env.
func (b Builder) With(env ...string) Builder {
	b.Env = slices.Concat(b.Env, env)
	return b
}

// Go runs the go command in dir, and returns its output. If go ran and failed, the error is a *GoError.
func (b Builder) Go(ctx context.Context, dir string, args ...string) (string, error) {
	return b.run(ctx, "go", dir, args...)
}

// A GoError is a failure of the go command.
type GoError struct {
	Command string // such as "build"
	Err     error
	Stderr  string
}

func (e *GoError) Error() string {
	return fmt.Sprintf("go %s failed: %v\n%s", e.Command, e.Err, e.Stderr)
}

func (e *GoError) Unwrap() error { return e.Err }

func (b Builder) run(ctx context.Context, goCommand, dir string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, goCommand, args...)
	if b.Bounded {
		cmd = boundedCommand(ctx, goCommand, args)
	}
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "GOOS=linux", "GOARCH=amd64", "GOAMD64=v1", "CGO_ENABLED=0", "TMPDIR="+tempdir.Path())
	cmd.Env = append(cmd.Env, b.Env...) // the last setting of a name wins
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if _, ran := errors.AsType[*exec.ExitError](err); ran {
		return "", &GoError{Command: args[0], Err: err, Stderr: strings.TrimSpace(stderr.String())}
	}
	if err != nil {
		return "", fmt.Errorf("cannot run go %s: %w", args[0], err)
	}
	return strings.TrimSpace(string(out)), nil
}

// boundedCommand puts go in a process group of its own, so that no compiler outlives ctx.
func boundedCommand(ctx context.Context, goCommand string, args []string) *exec.Cmd {
	shellArgs := append([]string{"-c", bounds, "sh", goCommand}, args...)
	cmd := exec.CommandContext(ctx, "sh", shellArgs...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}

// WriteOverlay writes a file for go's -overlay flag.
func WriteOverlay(name string, replace map[string]string) error {
	text, err := json.Marshal(struct{ Replace map[string]string }{Replace: replace})
	if err != nil {
		return err
	}
	return os.WriteFile(name, text, 0o644)
}

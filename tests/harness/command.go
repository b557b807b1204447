package harness

import (
	"bytes"
	"errors"
	"os/exec"
	"path/filepath"
	"testing"

	"tidemark/kerneltest"
)

func Script(t testing.TB, name string) string {
	path, err := filepath.Abs("../scripts/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func Command(t testing.TB, args ...string) *exec.Cmd {
	return exec.CommandContext(t.Context(), Script(t, "tidemark.sh"), args...)
}

func Tidemark(t testing.TB, args ...string) *kerneltest.Result {
	t.Helper()
	return OnHost(t, Command(t, args...))
}

// OnHost runs a command in an empty folder, unless it has one.
func OnHost(t testing.TB, cmd *exec.Cmd) *kerneltest.Result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if cmd.Stdout, cmd.Stderr = &stdout, &stderr; cmd.Dir == "" {
		cmd.Dir = t.TempDir()
	}
	if err := cmd.Run(); err != nil {
		if _, exited := errors.AsType[*exec.ExitError](err); !exited {
			t.Fatal(err)
		}
	}
	return &kerneltest.Result{Status: cmd.ProcessState.ExitCode(), Stdout: stdout.String(), Stderr: stderr.String()}
}

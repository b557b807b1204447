package release1

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"tidemark/kerneltest"
)

// root returns the checkout that go.mod points at.
func root(t *testing.T) string {
	t.Helper()
	dir, err := kerneltest.Source(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// expect runs a command on the host, which must end with the given status.
func expect(t *testing.T, status int, program string, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdout = &out
	cmd.Stderr = &errs
	err := cmd.Run()
	if got := cmd.ProcessState.ExitCode(); got != status {
		t.Errorf("%s %q: status %d (%v), want %d\n%s%s", program, args, got, err, status, &out, &errs)
	}
	return out.String(), errs.String()
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

func exists(t *testing.T, path string) {
	t.Helper()
	if _, err := os.Stat(path); err != nil {
		t.Error(err)
	}
}

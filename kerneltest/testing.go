package kerneltest

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"tidemark/internal/image"
)

// Run is [Machine.Run] for a test. It stops the test if the machine fails or
// times out, and if the test fails for any reason it shows the kernel's log.
// The timeout is multiplied by [Slowness].
func Run(t testing.TB, m Machine, args ...string) *Result {
	t.Helper()
	if m.Timeout == 0 {
		m.Timeout = 2 * time.Minute
	}
	m.Timeout = time.Duration(float64(m.Timeout) * Slowness())
	r, err := m.Run(t.Context(), args...)
	t.Cleanup(func() {
		if t.Failed() && r.Log != "" {
			t.Logf("the kernel's log:\n%s", r.Log)
		}
	})
	if err != nil {
		t.Fatalf("%s: %v\nso far: %v", strings.Join(args, " "), err, r)
	}
	return r
}

// BuildGo builds a main package for the guest, and returns the program's path
// on the host. pkg is anything that go build takes, such as "./cmd/grow".
func BuildGo(t testing.TB, pkg string) string {
	t.Helper()
	return build(t, pkg, "", "build")
}

// BuildGoTest is BuildGo for a package's tests.
func BuildGoTest(t testing.TB, pkg string) string {
	t.Helper()
	return build(t, pkg, ".test", "test", "-c", "-vet=off")
}

func build(t testing.TB, pkg, suffix string, command ...string) string {
	t.Helper()
	source, err := filepath.Abs(strings.TrimSuffix(pkg, ".go")) // so that "." has a name
	if err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(t.TempDir(), filepath.Base(source)+suffix)
	args := append(command, "-trimpath", "-buildvcs=false", "-o", program, pkg)
	if _, err := image.Go(t.Context(), "", nil, args...); err != nil {
		t.Fatal(err)
	}
	return program
}

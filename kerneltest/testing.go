package kerneltest

import (
	"cmp"
	"os"
	"path/filepath"
	"strconv"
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
	m.Timeout = time.Duration(float64(cmp.Or(m.Timeout, 2*time.Minute)) * Slowness())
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

// Slowness returns $TIDEMARK_SLOW, by which a slow computer multiplies timeouts, or else 1.
func Slowness() float64 {
	if factor, err := strconv.ParseFloat(os.Getenv("TIDEMARK_SLOW"), 64); err == nil && factor > 0 {
		return factor
	}
	return 1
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
	name, err := filepath.Abs(strings.TrimSuffix(pkg, ".go"))
	program := filepath.Join(t.TempDir(), filepath.Base(name)+suffix)
	if err == nil {
		_, err = image.Go(t.Context(), "", nil, append(command, "-trimpath", "-buildvcs=false", "-o", program, pkg)...)
	}
	if err != nil {
		t.Fatal(err)
	}
	return program
}

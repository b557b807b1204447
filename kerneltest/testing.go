package kerneltest

import (
	"strings"
	"testing"
	"time"
)

// Run is [Machine.Run] for a test. It stops the test if the machine fails or
// times out, and if the test fails for any reason it shows the kernel's log.
// The timeout is multiplied by [Slowness].
func Run(t testing.TB, m Machine, args ...string) *Result {
	t.Helper()
	r, err := m.forTest().Run(t.Context(), args...)
	t.Cleanup(func() { showLog(t, r) })
	if err != nil {
		t.Fatalf("%s: %v\nso far: %v", strings.Join(args, " "), err, r)
	}
	return r
}

// forTest returns m with the timeout that a test should have.
func (m Machine) forTest() Machine {
	if m.Timeout == 0 && m.Budget == 0 {
		m.Timeout = 2 * time.Minute
	}
	m.Timeout = slowed(m.Timeout)
	return m
}

func slowed(d time.Duration) time.Duration { return time.Duration(float64(d) * Slowness()) }

func showLog(t testing.TB, r *Result) {
	if t.Failed() && r.Log != "" {
		t.Logf("the kernel's log:\n%s", r.Log)
	}
}

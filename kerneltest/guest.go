package kerneltest

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"testing"
	"time"
)

// A Guest is a [Session] for a test: each method stops the test where the Session's would return an error.
type Guest struct {
	*Session
	// Patience is the timeout for each method except Wait. It is multiplied by [Slowness]. The default is one minute.
	Patience time.Duration

	t testing.TB
}

// Start boots m for a test to interact with. If the test ends before the program, the machine is switched off.
//
//	g := kerneltest.Start(t, kerneltest.Machine{}, "heap")
//	g.Send("sbrk 1M\ntouch 40K\n")
//	g.Expect("10 resident")
//	maps := g.ReadFile(fmt.Sprintf("/proc/%d/maps", kerneltest.FirstPID))
//	g.WriteFile("maps", maps, 0o644)
//	if r := g.Run("grep", "heap]", "maps"); r.Status != 0 {
//		t.Errorf("no heap in:\n%s", maps)
//	}
//	g.Signal(kerneltest.SIGKILL)
//	if r := g.Wait(); r.Status != 128+9 {
//		t.Errorf("got %v", r)
//	}
func Start(t testing.TB, m Machine, args ...string) *Guest {
	t.Helper()
	s, err := m.forTest().Start(t.Context(), args...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		r, err := s.Wait() // the test's context has ended
		if errors.Is(err, ErrKernel) && !t.Failed() {
			t.Error(err)
		}
		showLog(t, r)
	})
	return &Guest{Session: s, Patience: time.Minute, t: t}
}

// do calls a Session method with a timeout, and stops the test if the method fails.
func (g *Guest) do(call func(context.Context) error) {
	g.t.Helper()
	timeout := slowed(g.Patience)
	ctx, cancel := context.WithTimeoutCause(g.t.Context(), timeout, fmt.Errorf("no response within %v", timeout))
	defer cancel()
	if err := call(ctx); err != nil {
		g.t.Fatal(err)
	}
}

// Expect is [Session.Expect].
func (g *Guest) Expect(text string) (passed string) {
	g.t.Helper()
	g.do(func(ctx context.Context) (err error) {
		passed, err = g.Session.Expect(ctx, text)
		return err
	})
	return passed
}

// ExpectMatch is [Session.ExpectMatch].
func (g *Guest) ExpectMatch(pattern string) (groups []string) {
	g.t.Helper()
	g.do(func(ctx context.Context) (err error) {
		groups, err = g.Session.ExpectMatch(ctx, pattern)
		return err
	})
	return groups
}

// Signal is [Session.Signal].
func (g *Guest) Signal(sig Signal) {
	g.t.Helper()
	g.do(func(ctx context.Context) error { return g.Session.Signal(ctx, sig) })
}

// Run is [Session.Run].
func (g *Guest) Run(args ...string) (r *Result) {
	g.t.Helper()
	g.do(func(ctx context.Context) (err error) {
		r, err = g.Session.Run(ctx, args...)
		return err
	})
	return r
}

// ReadFile is [Session.ReadFile].
func (g *Guest) ReadFile(name string) (data []byte) {
	g.t.Helper()
	g.do(func(ctx context.Context) (err error) {
		data, err = g.Session.ReadFile(ctx, name)
		return err
	})
	return data
}

// WriteFile is [Session.WriteFile].
func (g *Guest) WriteFile(name string, data []byte, perm fs.FileMode) {
	g.t.Helper()
	g.do(func(ctx context.Context) error { return g.Session.WriteFile(ctx, name, data, perm) })
}

// Wait is [Session.Wait].
func (g *Guest) Wait() *Result {
	g.t.Helper()
	r, err := g.Session.Wait()
	if err != nil {
		g.t.Fatalf("%v\nso far: %v", err, r)
	}
	return r
}

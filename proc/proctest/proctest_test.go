package proctest_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

// A failureRecorder replaces the testing.TB of a test that is meant to fail, and records the failure.
type failureRecorder struct {
	testing.TB
	failure string
}

func (w *failureRecorder) Cleanup(func()) {} // a machine that stops halfway does not free its memory

func (w *failureRecorder) Fatalf(format string, args ...any) {
	w.failure = fmt.Sprintf(format, args...)
	runtime.Goexit()
}

func failureOf(t *testing.T, main func(*Program)) string {
	w := &failureRecorder{TB: t}
	done := make(chan struct{})
	go func() {
		defer close(done)
		Run(w, main)
	}()
	<-done
	return w.failure
}

func TestADeadlockFailsTheTest(t *testing.T) {
	failure := failureOf(t, func(p *Program) {
		r, _ := p.Pipe(0)
		p.Read(r, 1)
	})
	Equal(t, failure, "deadlock: every task is asleep, and nothing will wake one")
}

func TestALongSleepIsNoDeadlock(t *testing.T) {
	Equal(t, failureOf(t, func(p *Program) { p.Sleep(30 * time.Minute) }), "")
}

func TestAProgramThatSkipsItsEndFailsTheTest(t *testing.T) {
	failure := failureOf(t, func(p *Program) { p.Exit(0) })
	Equal(t, failure, "the first program ended early, with status 0 and notices []")
}

func TestAFailedCallInAChildFailsTheTest(t *testing.T) {
	failure := failureOf(t, func(p *Program) {
		child := p.Fork(func(p *Program) { p.Close(99) })
		p.Wait(child)
	})
	Equal(t, failure, fmt.Sprintf("system call %d failed with <%v>; want it to succeed", SYS_CLOSE, abi.EBADF))
}

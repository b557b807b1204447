package proctest_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

// A witness stands in for a test that is meant to fail.
type witness struct {
	testing.TB
	failure string
}

func (w *witness) Cleanup(func()) {} // a machine that stops halfway does not give its memory back

func (w *witness) Fatalf(format string, args ...any) {
	w.failure = fmt.Sprintf(format, args...)
	runtime.Goexit()
}

func failureOf(t *testing.T, main func(*Program)) string {
	w := &witness{TB: t}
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
	Equal(t, failure, "the first program was cut short, with status 0 and notices []")
}

func TestAFailedCallInAChildFailsTheTest(t *testing.T) {
	failure := failureOf(t, func(p *Program) {
		child := p.Fork(func(p *Program) { p.Close(99) })
		p.Wait(child)
	})
	Equal(t, failure, fmt.Sprintf("system call %d: %v", SYS_CLOSE, abi.EBADF))
}

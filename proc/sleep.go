package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/sched"
)

// How a thread gives up the CPU in the middle of a system call. Other threads run meanwhile, so anything that the thread read
// before may have changed afterwards.

// Wait is an interruptible sleep in q, which may be nil. It returns when the caller's condition may have changed, so the
// caller checks that condition in a loop.
//
// It fails with ETIMEDOUT if the deadline has passed, and with EINTR if the thread must run a signal handler or exit. If a
// signal stops the process, the thread stays in Wait until the process is continued.
func (t *Thread) Wait(q *sched.WaitQueue, deadline time.Duration) error {
	if t.signalPending {
		if t.applyDefaultActions() {
			return abi.EINTR
		}
		return nil
	}
	if deadline != sched.Forever && t.Kernel.Sched.Now() >= deadline {
		return abi.ETIMEDOUT
	}
	t.sleep(q, deadline)
	return nil
}

// waitUntil sleeps in q until done reports true, or the thread is killed. Other signals stay pending.
func (t *Thread) waitUntil(q *sched.WaitQueue, done func() bool) {
	for !done() && !t.killed {
		t.sleep(q, sched.Forever)
	}
}

func (t *Thread) sleep(q *sched.WaitQueue, deadline time.Duration) {
	t.Sleep(q, deadline)
	t.Kernel.current = t
}

// PreemptionPoint lets other threads run in the middle of a long system call, and reports whether the call should continue.
func (t *Thread) PreemptionPoint() bool {
	interrupted := t.PreemptIfDue()
	t.Kernel.current = t
	if interrupted {
		t.countTick(true)
	}
	if t.signalPending {
		t.applyDefaultActions() // a handler can wait until the call ends, but Ctrl-C must act now
	}
	return !t.killed
}

// PreemptionPointWithoutStop is PreemptionPoint for a thread that others may be waiting for. SIGSTOP stays pending.
func (t *Thread) PreemptionPointWithoutStop() bool {
	if t.PreemptIfDue() {
		t.countTick(true)
	}
	t.Kernel.current = t
	return !t.killed && !(t.signalPending && t.takeFatalSignal())
}

// WaitUnlessKilled sleeps in q. It fails with EINTR if t has been killed. Any other signal stays pending.
func (t *Thread) WaitUnlessKilled(q *sched.WaitQueue) error {
	if t.killed || t.takeFatalSignal() {
		return abi.EINTR
	}
	t.sleep(q, sched.Forever)
	return nil
}

// wakeForSignal tells t that it has a pending signal, or must stop or exit. Linux calls this signal_wake_up.
func (t *Thread) wakeForSignal() {
	t.signalPending = true
	t.Wake()
	t.InterruptAndWait()
}

// waitWhileStopped sleeps for as long as t's process is stopped. It reports false if t has been killed.
func (t *Thread) waitWhileStopped() bool {
	t.waitUntil(nil, func() bool { return !t.Process.stopped })
	return !t.killed
}

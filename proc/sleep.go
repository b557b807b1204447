package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/sched"
)

// How a thread gives up the CPU in the middle of a call. Other threads run
// meanwhile, so whatever it learned before may be out of date afterwards.

// Wait sleeps in q, which may be nil, until something may have changed: the
// caller looks again, in a loop. It fails with ETIMEDOUT if the deadline has passed,
// and with EINTR if the thread has a signal to handle or must die. A stop happens
// in here, unseen by the caller.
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

// waitUntil sleeps in q until done, or until the thread is doomed. Signals wait their turn.
func (t *Thread) waitUntil(q *sched.WaitQueue, done func() bool) {
	for !done() && !t.killed {
		t.sleep(q, sched.Forever)
	}
}

func (t *Thread) sleep(q *sched.WaitQueue, deadline time.Duration) {
	t.Sleep(q, deadline)
	t.Kernel.current = t
}

// PreemptionPoint lets others run in the middle of a long call, and reports whether the call should go on.
func (t *Thread) PreemptionPoint() bool {
	interrupted := t.PreemptIfDue()
	t.Kernel.current = t
	if interrupted {
		t.tick(true)
	}
	if t.signalPending {
		t.applyDefaultActions() // a handler can wait, but Ctrl-C must not
	}
	return !t.killed
}

// wakeForSignal tells t that it has a signal to take, or must stop or die.
func (t *Thread) wakeForSignal() {
	t.signalPending = true
	t.Wake()
	t.InterruptAndWait()
}

// waitWhileStopped waits for as long as t's process is stopped, and reports whether t is still to live.
func (t *Thread) waitWhileStopped() bool {
	t.waitUntil(nil, func() bool { return !t.Process.stopped })
	return !t.killed
}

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
func (t *Thread) Wait(q *sched.Queue, deadline time.Duration) error {
	if t.alerted {
		if t.absorbSignals() {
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
func (t *Thread) waitUntil(q *sched.Queue, done func() bool) {
	for !done() && !t.doomed {
		t.sleep(q, sched.Forever)
	}
}

func (t *Thread) sleep(q *sched.Queue, deadline time.Duration) {
	t.Sleep(q, deadline)
	t.Kernel.current = t
}

// Pause lets others run in the middle of a long call, and reports whether the call should go on.
func (t *Thread) Pause() bool {
	interrupted := t.Breathe()
	t.Kernel.current = t
	if interrupted {
		t.tick(true)
	}
	if t.alerted {
		t.absorbSignals() // a handler can wait, but Ctrl-C must not
	}
	return !t.doomed
}

// alert tells t that it has a signal to take, or must stop or die.
func (t *Thread) alert() {
	t.alerted = true
	t.Wake()
	t.Recall()
}

// mayGoOn waits for as long as t's process is stopped, and reports whether t is still to live.
func (t *Thread) mayGoOn() bool {
	t.waitUntil(nil, func() bool { return !t.Process.stopped })
	return !t.doomed
}

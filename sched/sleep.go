package sched

import (
	"math"
	"time"
)

// Forever is a deadline that never comes.
const Forever = time.Duration(math.MaxInt64)

// WakeAll wakes every task in q.
func (q *Queue) WakeAll() {
	for q.first != nil {
		q.first.Wake()
	}
}

// Sleep suspends t, the running task, in q (which may be nil) until it is woken
// or the deadline comes. The caller then looks again at what it was waiting for.
func (t *Task) Sleep(q *Queue, deadline time.Duration) {
	if q != nil {
		q.push(t)
	}
	if deadline != Forever {
		t.sched.Set(&t.timeout, deadline)
	}
	t.state = sleeping
	t.worker.suspend()
}

// Sleeping reports whether t is in Sleep and has not been woken.
func (t *Task) Sleeping() bool { return t.state == sleeping }

// Wake makes t ready, if it is sleeping.
func (t *Task) Wake() {
	if !t.Sleeping() {
		return
	}
	t.state = runnable
	if t.queue != nil {
		t.queue.remove(t)
	}
	t.sched.Cancel(&t.timeout)
	t.sched.wake(t)
}

// Expire wakes t when its deadline comes.
func (t *Task) Expire() { t.Wake() }

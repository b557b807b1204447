package sched

import (
	"math"
	"time"
)

// A WaitQueue is a line of tasks. The zero Queue is empty.
type WaitQueue struct{ first, last *Task }

// Empty reports whether no task is in q.
func (q *WaitQueue) Empty() bool { return q.first == nil }

func (q *WaitQueue) push(t *Task) {
	t.queue = q
	t.prev = q.last
	t.next = nil
	if q.last == nil {
		q.first = t
	} else {
		q.last.next = t
	}
	q.last = t
}

func (q *WaitQueue) remove(t *Task) {
	if t.prev == nil {
		q.first = t.next
	} else {
		t.prev.next = t.next
	}
	if t.next == nil {
		q.last = t.prev
	} else {
		t.next.prev = t.prev
	}
	t.queue = nil
	t.prev = nil
	t.next = nil
}

// Forever is a deadline that never comes.
const Forever = time.Duration(math.MaxInt64)

// WakeAll wakes every task in q.
func (q *WaitQueue) WakeAll() {
	for q.first != nil {
		q.first.Wake()
	}
}

// Sleep suspends t, the running task, in q (which may be nil) until it is woken
// or the deadline comes. The caller then looks again at what it was waiting for.
func (t *Task) Sleep(q *WaitQueue, deadline time.Duration) {
	if q != nil {
		q.push(t)
	}
	if deadline != Forever {
		t.sched.SetTimer(&t.timeout, deadline)
	}
	t.state = sleeping
	t.coroutine.suspend()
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
	t.sched.CancelTimer(&t.timeout)
	t.sched.wake(t)
}

// Expire wakes t when its deadline comes.
func (t *Task) Expire() { t.Wake() }

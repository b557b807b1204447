package sched

import (
	"math"
	"time"
)

// A WaitQueue is a list of tasks that are sleeping until some event happens. Its zero value is empty. Linux calls it
// wait_queue_head, and xv6 uses a sleep channel.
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

// Sleep blocks t, the running task, until it is woken or the deadline passes. It waits in q, which may be nil. Afterwards the
// caller must check its condition again.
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

// SleepForDisk is Sleep with no queue and no deadline, for a task that waits for a disk. Linux calls this io_schedule.
func (t *Task) SleepForDisk() {
	t.cpu.blocked++
	t.state = waitingForDisk
	t.coroutine.suspend()
}

// Sleeping reports whether t is in Sleep or SleepForDisk, and has not been woken.
func (t *Task) Sleeping() bool { return t.state == sleeping || t.state == waitingForDisk }

// WaitsForDisk reports whether t is in SleepForDisk, and has not been woken.
func (t *Task) WaitsForDisk() bool { return t.state == waitingForDisk }

// Wake makes t ready, if it is sleeping.
func (t *Task) Wake() {
	if !t.Sleeping() {
		return
	}
	if t.WaitsForDisk() {
		if t.cpu.running == nil {
			t.cpu.chargeIdle(t.sched.Now())
		}
		t.cpu.blocked--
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

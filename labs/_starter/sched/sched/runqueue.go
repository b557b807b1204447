package sched

import "time"

// This is the stand-in for the sched lab: see labs/sched.md. It is round robin: whoever has waited longest runs next.

// A runQueue holds the tasks that are ready, and chooses among them. Its zero value must be ready to use.
type runQueue struct {
	fifo WaitQueue
}

// A schedEntity is what the policy knows of one task. Each Task has one, which starts as the zero value.
type schedEntity struct{}

// enqueueNew makes a new task ready.
func (q *runQueue) enqueueNew(t *Task) { q.fifo.push(t) }

// enqueueWoken makes ready a task that was asleep.
func (q *runQueue) enqueueWoken(t *Task) { q.fifo.push(t) }

// enqueue makes ready a task that was running.
func (q *runQueue) enqueue(t *Task) { q.fifo.push(t) }

// charge notes that t, the running task, has had the CPU for d more. It is called at each interrupt, and when a turn ends.
func (q *runQueue) charge(t *Task, d time.Duration) {}

// pickNext removes the task that should run next and returns it, or nil if none is ready.
func (q *runQueue) pickNext() *Task {
	t := q.fifo.first
	if t != nil {
		q.fifo.remove(t)
	}
	return t
}

// empty reports whether no task is ready.
func (q *runQueue) empty() bool { return q.fifo.Empty() }

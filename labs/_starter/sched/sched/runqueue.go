package sched

import "time"

// This is the starter code for the sched lab: see labs/sched.md. It is round robin: the task that has
// waited longest runs next.

// A runQueue holds the tasks that are ready to run on one CPU, and chooses among them. Its zero value must be ready to use.
type runQueue struct {
	fifo WaitQueue
}

// A schedEntity is the run queue's state for one task. Each Task embeds one, which starts as the zero value.
type schedEntity struct{}

// enqueueNew adds a new task.
func (q *runQueue) enqueueNew(t *Task) { q.fifo.push(t) }

// enqueueWoken adds a task that was sleeping.
func (q *runQueue) enqueueWoken(t *Task) { q.fifo.push(t) }

// enqueue adds a task that was running.
func (q *runQueue) enqueue(t *Task) { q.fifo.push(t) }

// charge records that t, the running task, has used the CPU for a further d. It is called at each interrupt,
// and when t stops running.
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

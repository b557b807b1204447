package sched

import "time"

// This is the stand-in for the sched lab: see labs/sched.md. It is round robin: whoever has waited longest runs next.

// A policy holds the tasks that are ready, and chooses among them. Its zero value must be ready to use.
type policy struct {
	line Queue
}

// A share is what the policy knows of one task. Each Task has one, which starts as the zero value.
type share struct{}

// started makes a new task ready.
func (p *policy) started(t *Task) { p.line.push(t) }

// woken makes ready a task that was asleep.
func (p *policy) woken(t *Task) { p.line.push(t) }

// putBack makes ready a task that was running.
func (p *policy) putBack(t *Task) { p.line.push(t) }

// ran notes that t, the running task, has had the CPU for d more. It is called at each interrupt, and when a turn ends.
func (p *policy) ran(t *Task, d time.Duration) {}

// pick removes the task that should run next and returns it, or nil if none is ready.
func (p *policy) pick() *Task {
	t := p.line.first
	if t != nil {
		p.line.remove(t)
	}
	return t
}

// empty reports whether no task is ready.
func (p *policy) empty() bool { return p.line.Empty() }

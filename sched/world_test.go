package sched_test

import (
	"fmt"
	"testing"
	"time"

	"tidemark/proc/proctest"
	"tidemark/sched"
)

const ms = time.Millisecond

// A fixture is a scheduler on a simulated machine, with a log of events.
type fixture struct {
	*sched.Scheduler
	machine *proctest.Machine
	log     []string
}

func newFixture(t *testing.T) *fixture {
	machine := proctest.NewMachine(t)
	return &fixture{Scheduler: sched.New(machine), machine: machine}
}

// An action is a function that can be a task's body or a timer's handler.
type action func()

func (a action) Run()    { a() }
func (a action) Expire() { a() }

func (w *fixture) start(body func(*sched.Task)) *sched.Task {
	task := new(sched.Task)
	w.Start(task, action(func() { body(task) }))
	return task
}

// note adds a line such as "a at 4ms" to the log.
func (w *fixture) note(what string) { w.log = append(w.log, fmt.Sprintf("%s at %v", what, w.Now())) }

// compute uses d of CPU time, and handles each interrupt as a thread does.
func (w *fixture) compute(task *sched.Task, d time.Duration) {
	for d > 0 {
		left, interrupted := w.machine.Work(d)
		if interrupted {
			w.Interrupt()
			task.Preempt()
		}
		d = left
	}
}

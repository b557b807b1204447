package sched_test

import (
	"fmt"
	"testing"
	"time"

	"tidemark/proc/proctest"
	"tidemark/sched"
)

const ms = time.Millisecond

// A world is a scheduler on a pretend machine, and a log of what happened there.
type world struct {
	*sched.Scheduler
	machine *proctest.Machine
	log     []string
}

func newWorld(t *testing.T) *world {
	machine := proctest.NewMachine(t)
	return &world{Scheduler: sched.New(machine), machine: machine}
}

// An action is a function that can be a task's body or a timer's handler.
type action func()

func (a action) Run()    { a() }
func (a action) Expire() { a() }

func (w *world) start(body func(*sched.Task)) *sched.Task {
	task := new(sched.Task)
	w.Start(task, action(func() { body(task) }))
	return task
}

// note adds a line such as "a at 4ms" to the log.
func (w *world) note(what string) { w.log = append(w.log, fmt.Sprintf("%s at %v", what, w.Now())) }

// compute uses d of CPU time, and answers each interrupt as a thread does.
func (w *world) compute(task *sched.Task, d time.Duration) {
	for d > 0 {
		left, interrupted := w.machine.Work(d)
		if interrupted {
			w.Interrupt()
			task.Preempt()
		}
		d = left
	}
}

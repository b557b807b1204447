package sched

import (
	"fmt"
	"iter"
	"runtime/debug"
)

// A coroutine is a coroutine, which gives a task its own kernel stack. Switching
// between it and the scheduler is this kernel's context switch. iter.Pull is the
// only way to have a coroutine in Go, so it is an iterator that yields nothing.
//
// It never ends, and serves one task after another, because a new goroutine must
// grow its stack again. So there are as many as there have ever been tasks at once.
type coroutine struct {
	body  Runner // nil between tasks
	next  func() (struct{}, bool)
	yield func(struct{}) bool
}

// takeCoroutine returns a worker that has no task.
func (s *Scheduler) takeCoroutine() *coroutine {
	if len(s.spare) == 0 {
		co := new(coroutine)
		co.next, _ = iter.Pull(co.loop)
		return co
	}
	last := len(s.spare) - 1
	co := s.spare[last]
	s.spare = s.spare[:last]
	return co
}

func (co *coroutine) loop(yield func(struct{}) bool) {
	defer func() { // iter.Pull would report a panic with the scheduler's stack, not the task's
		if r := recover(); r != nil {
			panic(fmt.Sprintf("%v\n\n%s", r, debug.Stack()))
		}
	}()
	co.yield = yield
	for {
		co.body.Run()
		co.body = nil
		co.suspend()
	}
}

// resume switches from the scheduler to w, and returns when w suspends.
func (co *coroutine) resume() { co.next() }

// suspend switches from w back to the scheduler, and returns when w is resumed.
func (co *coroutine) suspend() { co.yield(struct{}{}) }

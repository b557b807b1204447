package sched

import (
	"fmt"
	"iter"
	"runtime/debug"
)

// A coroutine gives a task its own kernel stack. Switching between a coroutine and the scheduler is this kernel's
// context switch: Linux's switch_to, and xv6's swtch. Go provides coroutines only through iter.Pull, so this is an
// iterator that yields no values.
//
// A coroutine never ends. It is reused for one task after another, because a new goroutine would have to grow its stack again.
// So the number of coroutines is the largest number of tasks that have existed at once.
type coroutine struct {
	body  Runner // nil between tasks
	next  func() (struct{}, bool)
	yield func(struct{}) bool
}

// takeCoroutine returns a coroutine that has no task.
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

// resume switches from the scheduler to co, and returns when co suspends.
func (co *coroutine) resume() { co.next() }

// suspend switches from co back to the scheduler, and returns when co is resumed.
func (co *coroutine) suspend() { co.yield(struct{}{}) }

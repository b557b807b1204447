package sched

import (
	"fmt"
	"iter"
	"runtime/debug"
)

// A worker is a coroutine, which gives a task its own kernel stack. Switching
// between it and the scheduler is this kernel's context switch. iter.Pull is the
// only way to have a coroutine in Go, so it is an iterator that yields nothing.
//
// It never ends, and serves one task after another, because a new goroutine must
// grow its stack again. So there are as many as there have ever been tasks at once.
type worker struct {
	body  Runner // nil between tasks
	next  func() (struct{}, bool)
	yield func(struct{}) bool
}

// takeWorker returns a worker that has no task.
func (s *Scheduler) takeWorker() *worker {
	if len(s.spare) == 0 {
		w := new(worker)
		w.next, _ = iter.Pull(w.loop)
		return w
	}
	last := len(s.spare) - 1
	w := s.spare[last]
	s.spare = s.spare[:last]
	return w
}

func (w *worker) loop(yield func(struct{}) bool) {
	defer func() { // iter.Pull would report a panic with the scheduler's stack, not the task's
		if r := recover(); r != nil {
			panic(fmt.Sprintf("%v\n\n%s", r, debug.Stack()))
		}
	}()
	w.yield = yield
	for {
		w.body.Run()
		w.body = nil
		w.suspend()
	}
}

// resume switches from the scheduler to w, and returns when w suspends.
func (w *worker) resume() { w.next() }

// suspend switches from w back to the scheduler, and returns when w is resumed.
func (w *worker) suspend() { w.yield(struct{}{}) }

package sched

import (
	"container/heap"
	"time"
)

// A Timer calls its Handler once, when its time comes.
type Timer struct {
	Handler interface{ Expire() } // it must not sleep
	when    time.Duration
	place   int // its index in the heap, plus one; 0 when not set
}

// slack is the least time between interrupts. Without it, a program that asks
// for a timer every microsecond would leave no time for anything else.
const slack = 50 * time.Microsecond

// Set arranges for t to expire at the given time.
func (s *Scheduler) Set(t *Timer, when time.Duration) {
	s.Cancel(t)
	t.when = when
	heap.Push(&s.timers, t)
	if when < s.alarm-slack {
		s.setAlarm(when)
	}
}

// Cancel stops t, if it is set.
func (s *Scheduler) Cancel(t *Timer) {
	if t.place != 0 {
		heap.Remove(&s.timers, t.place-1)
	}
}

func (s *Scheduler) fireTimers() {
	now := s.Now()
	for len(s.timers) > 0 && s.timers[0].when <= now {
		first := heap.Pop(&s.timers).(*Timer)
		first.Handler.Expire()
	}
}

// nextTimer returns when the first timer expires, or latest if that is sooner.
func (s *Scheduler) nextTimer(latest time.Duration) time.Duration {
	if len(s.timers) == 0 {
		return latest
	}
	return min(s.timers[0].when, latest)
}

func (s *Scheduler) setAlarm(at time.Duration) {
	s.alarm = max(at, s.Now()+slack)
	s.machine.SetAlarm(s.alarm)
}

// A timerHeap keeps the earliest timer first. Its methods are for container/heap.
type timerHeap []*Timer

func (h timerHeap) Len() int           { return len(h) }
func (h timerHeap) Less(i, j int) bool { return h[i].when < h[j].when }

func (h timerHeap) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].place = i + 1
	h[j].place = j + 1
}

func (h *timerHeap) Push(x any) {
	*h = append(*h, x.(*Timer))
	x.(*Timer).place = len(*h)
}

func (h *timerHeap) Pop() any {
	last := len(*h) - 1
	t := (*h)[last]
	t.place = 0
	(*h)[last] = nil
	*h = (*h)[:last]
	return t
}

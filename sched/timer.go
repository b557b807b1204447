package sched

import (
	"container/heap"
	"time"
)

// A Timer calls its Handler once, when it expires, on the CPU that set it. Linux calls it hrtimer.
type Timer struct {
	Handler   interface{ Expire() } // it must not sleep
	when      time.Duration
	cpu       *cpu
	heapIndex int // its index in that CPU's heap, plus one; 0 when not set
}

// slack is the minimum time between timer interrupts. Without it, a program that sets a timer every microsecond would
// leave no time for anything else.
const slack = 50 * time.Microsecond

// SetTimer arranges for t to expire at the given time.
func (s *Scheduler) SetTimer(t *Timer, when time.Duration) {
	s.CancelTimer(t)
	t.when = when
	t.cpu = s.current
	heap.Push(&t.cpu.timers, t)
	if when < t.cpu.alarm-slack {
		s.setAlarm(when)
	}
}

// CancelTimer stops t, if it is set.
func (s *Scheduler) CancelTimer(t *Timer) {
	if t.heapIndex != 0 {
		heap.Remove(&t.cpu.timers, t.heapIndex-1)
	}
}

func (s *Scheduler) fireTimers() {
	now := s.Now()
	c := s.current
	for len(c.timers) > 0 && c.timers[0].when <= now {
		first := heap.Pop(&c.timers).(*Timer)
		first.Handler.Expire()
	}
}

// nextTimer returns when the first timer expires, or latest if that is sooner.
func (c *cpu) nextTimer(latest time.Duration) time.Duration {
	if len(c.timers) == 0 {
		return latest
	}
	return min(c.timers[0].when, latest)
}

func (s *Scheduler) setAlarm(at time.Duration) {
	s.current.alarm = max(at, s.Now()+slack)
	s.machine.SetAlarm(s.current.alarm)
}

// A timerHeap keeps the earliest timer first. Its methods are for container/heap.
type timerHeap []*Timer

func (h timerHeap) Len() int           { return len(h) }
func (h timerHeap) Less(i, j int) bool { return h[i].when < h[j].when }

func (h timerHeap) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].heapIndex = i + 1
	h[j].heapIndex = j + 1
}

func (h *timerHeap) Push(x any) {
	*h = append(*h, x.(*Timer))
	x.(*Timer).heapIndex = len(*h)
}

func (h *timerHeap) Pop() any {
	last := len(*h) - 1
	t := (*h)[last]
	t.heapIndex = 0
	(*h)[last] = nil
	*h = (*h)[:last]
	return t
}

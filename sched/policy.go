package sched

import (
	"container/heap"
	"math"
	"time"
)

// Fair shares, after Linux's Completely Fair Scheduler. Each task has a clock
// of its own, which goes only while it runs, and goes faster the nicer it is.
// The task whose clock is furthest behind runs next, so all the clocks keep level:
//
//	nice 0:  |4 ms|4 ms|4 ms|4 ms|4 ms|4 ms|        six turns
//	nice 5:  |    4 ms      |    4 ms      |        two turns
//	         ─────── time on its own clock ──────>

// A policy holds the tasks that are ready, and chooses among them.
type policy struct {
	ready    taskHeap
	level    time.Duration // the clock of the task that is furthest behind; it never goes back
	arrivals uint64
}

// A share is what the policy knows of one task.
type share struct {
	clock   time.Duration
	arrival uint64 // of two tasks whose clocks agree, the one that has waited longer runs first
}

// headStart is how far behind the others a sleeper may wake. It is enough to go first, and too little to save up.
const headStart = Slice / 2

// rates say how fast a task's clock goes, by its niceness from LeastNice up. Each step adds a quarter, as on Linux.
var rates = func() (rates [MostNice - LeastNice + 1]float64) {
	for i := range rates {
		rates[i] = math.Pow(1.25, float64(LeastNice+i))
	}
	return rates
}()

// onItsClock returns how far t's clock goes while it runs for d.
func onItsClock(t *Task, d time.Duration) time.Duration {
	return time.Duration(float64(d) * rates[t.Nice-LeastNice])
}

// started makes a new task ready. It starts a slice ahead, or a chain of
// tasks that each start the next would hold the level down, and starve the rest.
func (p *policy) started(t *Task) {
	t.share.clock = p.level + onItsClock(t, Slice)
	p.putBack(t)
}

// woken makes ready a task that was asleep.
func (p *policy) woken(t *Task) {
	t.share.clock = max(t.share.clock, p.level-headStart)
	p.putBack(t)
}

// putBack makes ready a task that was running.
func (p *policy) putBack(t *Task) {
	p.arrivals++
	t.share.arrival = p.arrivals
	heap.Push(&p.ready, t)
}

// ran notes that t, the running task, has had the CPU for d more.
func (p *policy) ran(t *Task, d time.Duration) {
	t.share.clock += onItsClock(t, d)
	furthestBehind := t.share.clock
	if !p.empty() {
		furthestBehind = min(furthestBehind, p.ready[0].share.clock)
	}
	p.level = max(p.level, furthestBehind)
}

// pick removes the task that should run next and returns it, or nil if none is ready.
func (p *policy) pick() *Task {
	if p.empty() {
		return nil
	}
	return heap.Pop(&p.ready).(*Task)
}

// empty reports whether no task is ready.
func (p *policy) empty() bool { return len(p.ready) == 0 }

// A taskHeap keeps first the task that should run next. Its methods are for container/heap.
type taskHeap []*Task

func (h taskHeap) Len() int      { return len(h) }
func (h taskHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *taskHeap) Push(t any)   { *h = append(*h, t.(*Task)) }

func (h taskHeap) Less(i, j int) bool {
	a, b := &h[i].share, &h[j].share
	if a.clock != b.clock {
		return a.clock < b.clock
	}
	return a.arrival < b.arrival
}

func (h *taskHeap) Pop() any {
	last := len(*h) - 1
	t := (*h)[last]
	(*h)[last] = nil
	*h = (*h)[:last]
	return t
}

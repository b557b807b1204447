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

// A runQueue holds the tasks that are ready, and chooses among them.
type runQueue struct {
	ready       taskHeap
	minVruntime time.Duration // the clock of the task that is furthest behind; it never goes back
	arrivals    uint64
}

// A schedEntity is what the policy knows of one task.
type schedEntity struct {
	vruntime time.Duration
	arrival  uint64 // of two tasks whose clocks agree, the one that has waited longer runs first
}

// wakeupBonus is how far behind the others a sleeper may wake. It is enough to go first, and too little to save up.
const wakeupBonus = TimeSlice / 2

// vruntimeRates say how fast a task's clock goes, by its niceness from MinNice up. Each step adds a quarter, as on Linux.
var vruntimeRates = func() (rates [MaxNice - MinNice + 1]float64) {
	for i := range rates {
		rates[i] = math.Pow(1.25, float64(MinNice+i))
	}
	return rates
}()

// virtualTime returns how far t's clock goes while it runs for d.
func virtualTime(t *Task, d time.Duration) time.Duration {
	return time.Duration(float64(d) * vruntimeRates[t.Nice-MinNice])
}

// enqueueNew makes a new task ready. It starts a slice ahead, or a chain of
// tasks that each start the next would hold the level down, and starve the rest.
func (q *runQueue) enqueueNew(t *Task) {
	t.vruntime = q.minVruntime + virtualTime(t, TimeSlice)
	q.enqueue(t)
}

// enqueueWoken makes ready a task that was asleep.
func (q *runQueue) enqueueWoken(t *Task) {
	t.vruntime = max(t.vruntime, q.minVruntime-wakeupBonus)
	q.enqueue(t)
}

// enqueue makes ready a task that was running.
func (q *runQueue) enqueue(t *Task) {
	q.arrivals++
	t.arrival = q.arrivals
	heap.Push(&q.ready, t)
}

// charge notes that t, the running task, has had the CPU for d more.
func (q *runQueue) charge(t *Task, d time.Duration) {
	t.vruntime += virtualTime(t, d)
	furthestBehind := t.vruntime
	if !q.empty() {
		furthestBehind = min(furthestBehind, q.ready[0].vruntime)
	}
	q.minVruntime = max(q.minVruntime, furthestBehind)
}

// pickNext removes the task that should run next and returns it, or nil if none is ready.
func (q *runQueue) pickNext() *Task {
	if q.empty() {
		return nil
	}
	return heap.Pop(&q.ready).(*Task)
}

// empty reports whether no task is ready.
func (q *runQueue) empty() bool { return len(q.ready) == 0 }

// A taskHeap keeps first the task that should run next. Its methods are for container/heap.
type taskHeap []*Task

func (h taskHeap) Len() int      { return len(h) }
func (h taskHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *taskHeap) Push(t any)   { *h = append(*h, t.(*Task)) }

func (h taskHeap) Less(i, j int) bool {
	a, b := &h[i].schedEntity, &h[j].schedEntity
	if a.vruntime != b.vruntime {
		return a.vruntime < b.vruntime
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

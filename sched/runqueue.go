package sched

import (
	"container/heap"
	"math"
	"time"
)

// Proportional-share scheduling, modeled on Linux's Completely Fair Scheduler (CFS). Each task has a virtual runtime,
// vruntime, which increases only while the task runs. It increases faster for a higher nice value. The task with the lowest
// vruntime runs next, so all the vruntimes stay close together:
//
//	nice 0:  |4 ms|4 ms|4 ms|4 ms|4 ms|4 ms|        six time slices
//	nice 5:  |    4 ms      |    4 ms      |        two time slices
//	         ────────── vruntime ──────────>

// A runQueue holds the tasks that are ready to run on one CPU, and chooses among them. Linux calls it cfs_rq. xv6 has no run
// queue, and scans its table of processes.
type runQueue struct {
	ready       taskHeap
	minVruntime time.Duration // the lowest vruntime of any ready or running task. It never decreases
	arrivals    uint64
}

// A schedEntity is the run queue's state for one task. Linux calls it sched_entity.
type schedEntity struct {
	vruntime time.Duration
	arrival  uint64 // of two tasks with the same vruntime, the one that has waited longer runs first
}

// wakeupBonus is how far below minVruntime a task may be when it wakes. That is enough for it to run first, but too little for
// it to accumulate credit by sleeping.
const wakeupBonus = TimeSlice / 2

// vruntimeRates say how fast vruntime increases, for each nice value from MinNice up. Each step multiplies the
// rate by 1.25, as on Linux.
var vruntimeRates = func() (rates [MaxNice - MinNice + 1]float64) {
	for i := range rates {
		rates[i] = math.Pow(1.25, float64(MinNice+i))
	}
	return rates
}()

// virtualTime returns how much t's vruntime increases while t runs for d.
func virtualTime(t *Task, d time.Duration) time.Duration {
	return time.Duration(float64(d) * vruntimeRates[t.Nice-MinNice])
}

// enqueueNew adds a new task. Its vruntime starts one time slice above minVruntime. Otherwise a chain of tasks that each start
// the next would keep minVruntime from increasing, and starve the other tasks.
func (q *runQueue) enqueueNew(t *Task) {
	t.vruntime = q.minVruntime + virtualTime(t, TimeSlice)
	q.enqueue(t)
}

// enqueueWoken adds a task that was sleeping.
func (q *runQueue) enqueueWoken(t *Task) {
	t.vruntime = max(t.vruntime, q.minVruntime-wakeupBonus)
	q.enqueue(t)
}

// enqueue adds a task that was running.
func (q *runQueue) enqueue(t *Task) {
	q.arrivals++
	t.arrival = q.arrivals
	heap.Push(&q.ready, t)
}

// charge records that t, the running task, has used the CPU for a further d.
func (q *runQueue) charge(t *Task, d time.Duration) {
	t.vruntime += virtualTime(t, d)
	lowest := t.vruntime
	if !q.empty() {
		lowest = min(lowest, q.ready[0].vruntime)
	}
	q.minVruntime = max(q.minVruntime, lowest)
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

// A taskHeap is a min-heap whose first element is the task that should run next. Its methods are for container/heap.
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

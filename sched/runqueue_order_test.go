package sched_test

import (
	"testing"

	. "tidemark/proc/proctest"
	"tidemark/sched"
)

// For tasks with equal nice values, our policy behaves like round robin. The sched lab does not require this order.

func TestTasksFirstRunInTheOrderTheyWereStarted(t *testing.T) {
	w := newFixture(t)
	w.start(func(*sched.Task) {
		w.start(func(*sched.Task) { w.note("c") })
		w.note("a")
	})
	w.start(func(*sched.Task) { w.note("b") })
	w.Run()
	Equal(t, w.log, []string{"a at 0s", "b at 0s", "c at 0s"})
}

func TestYieldGoesToTheBackOfTheRunQueue(t *testing.T) {
	w := newFixture(t)
	order := ""
	for _, name := range []string{"a", "b", "c"} {
		w.start(func(task *sched.Task) {
			for range 3 {
				order += name
				task.Yield()
			}
		})
	}
	w.Run()
	Equal(t, order, "abcabcabc")
}

func TestBusyTasksGetATimeSliceEach(t *testing.T) {
	w := newFixture(t)
	for _, name := range []string{"a", "b"} {
		w.start(func(task *sched.Task) {
			w.note(name + " starts")
			w.compute(task, 6*ms)
			w.note(name + " ends")
		})
	}
	w.Run()
	Equal(t, w.log, []string{"a starts at 0s", "b starts at 4ms", "a ends at 10ms", "b ends at 12ms"})
}

func TestAWokenTaskWaitsBehindThoseThatAreReady(t *testing.T) {
	w := newFixture(t)
	sleeper := w.start(func(task *sched.Task) {
		task.Sleep(nil, sched.Forever)
		w.note("sleeper")
	})
	w.start(func(*sched.Task) {
		sleeper.Wake()
		w.note("waker")
	})
	w.start(func(*sched.Task) { w.note("ready") })
	w.Run()
	Equal(t, w.log, []string{"waker at 0s", "ready at 0s", "sleeper at 0s"})
}

func TestAWaitQueueWakesInOrderOfArrival(t *testing.T) {
	for early, want := range map[string]string{"a": "abc", "b": "bac", "c": "cab"} {
		w := newFixture(t)
		var queue sched.WaitQueue
		tasks := map[string]*sched.Task{}
		order := ""
		for _, name := range []string{"a", "b", "c"} {
			tasks[name] = w.start(func(task *sched.Task) {
				task.Sleep(&queue, sched.Forever)
				order += name
			})
		}
		w.start(func(*sched.Task) {
			tasks[early].Wake() // from the front, the middle or the back
			queue.WakeAll()
		})
		w.Run()
		Equal(t, order, want)
	}
}

func TestPreemptIfDueYieldsOnlyWhenTheTimeSliceIsOver(t *testing.T) {
	w := newFixture(t)
	w.start(func(task *sched.Task) {
		for range 6 {
			w.machine.Advance(ms)
			task.PreemptIfDue()
		}
		w.note("long call ends")
	})
	w.start(func(*sched.Task) { w.note("other") })
	w.Run()
	Equal(t, w.log, []string{"other at 4ms", "long call ends at 6ms"})
}

func TestATaskGetsAWholeTimeSliceAfterIdleTime(t *testing.T) {
	w := newFixture(t)
	w.start(func(task *sched.Task) {
		task.Sleep(nil, 101*ms)
		w.start(func(*sched.Task) { w.note("other") })
		w.compute(task, 10*ms)
	})
	w.Run()
	Equal(t, w.log, []string{"other at 105ms"})
}

package sched_test

import (
	"testing"
	"time"

	. "tidemark/proc/proctest"
	"tidemark/sched"
)

func TestASleeperRunsAgainWhenWoken(t *testing.T) {
	w := newFixture(t)
	sleeper := w.start(func(task *sched.Task) {
		task.Sleep(nil, sched.Forever)
		w.note("woken")
	})
	w.start(func(task *sched.Task) {
		task.Sleep(nil, 5*ms)
		Equal(t, sleeper.Sleeping(), true)
		sleeper.Wake()
		Equal(t, sleeper.Sleeping(), false)
	})
	w.Run()
	Equal(t, w.log, []string{"woken at 5ms"})
}

func TestAWakeIsNotKeptForLater(t *testing.T) {
	w := newFixture(t)
	sleeper := w.start(func(task *sched.Task) {
		task.Wake() // the task is already running
		task.Sleep(nil, sched.Forever)
		w.note("first")
		task.Sleep(nil, 9*ms)
		w.note("second")
	})
	w.machine.After(2*ms, func() {
		sleeper.Wake()
		sleeper.Wake() // the task is already ready
	})
	w.Run()
	Equal(t, w.log, []string{"first at 2ms", "second at 9ms"})
}

func TestWakeAllEmptiesItsOwnQueueOnly(t *testing.T) {
	w := newFixture(t)
	var early, late sched.WaitQueue
	for _, queue := range []*sched.WaitQueue{&early, &late, &early} {
		w.start(func(task *sched.Task) {
			task.Sleep(queue, sched.Forever)
			w.note("woken")
		})
	}
	w.machine.After(ms, func() {
		early.WakeAll()
		Equal(t, early.Empty(), true)
		Equal(t, late.Empty(), false)
	})
	w.machine.After(2*ms, late.WakeAll)
	w.Run()
	Equal(t, w.log, []string{"woken at 1ms", "woken at 1ms", "woken at 2ms"})
}

func TestADeadlineTakesATaskOutOfItsQueue(t *testing.T) {
	w := newFixture(t)
	var queue sched.WaitQueue
	w.start(func(task *sched.Task) { task.Sleep(&queue, 7*ms) })
	w.Run()
	Equal(t, w.Now(), 7*ms)
	Equal(t, queue.Empty(), true)
}

func TestAWakeCancelsTheDeadline(t *testing.T) {
	w := newFixture(t)
	var queue sched.WaitQueue
	w.start(func(task *sched.Task) {
		task.Sleep(&queue, 5*ms)
		w.note("first")
		task.Sleep(&queue, sched.Forever)
		w.note("second")
	})
	w.machine.After(ms, queue.WakeAll)
	w.machine.After(9*ms, queue.WakeAll)
	w.Run()
	Equal(t, w.log, []string{"first at 1ms", "second at 9ms"})
}

func TestADeadlineInThePastComesAtOnce(t *testing.T) {
	w := newFixture(t)
	w.start(func(task *sched.Task) {
		w.machine.Advance(3 * ms)
		task.Sleep(nil, ms)
	})
	w.Run()
	Equal(t, w.Now(), 3*ms)
}

func TestAFarDeadlineIsExact(t *testing.T) {
	w := newFixture(t)
	w.start(func(task *sched.Task) { task.Sleep(nil, 10*time.Minute+ms) })
	w.Run()
	Equal(t, w.Now(), 10*time.Minute+ms)
}

func TestYieldDoesNotWakeASleeper(t *testing.T) {
	w := newFixture(t)
	w.start(func(task *sched.Task) {
		task.Sleep(nil, 5*ms)
		w.note("sleeper")
	})
	w.start(func(task *sched.Task) {
		task.Yield()
		task.Yield()
		w.note("yielder")
	})
	w.Run()
	Equal(t, w.log, []string{"yielder at 0s", "sleeper at 5ms"})
}

package sched_test

import (
	"testing"

	. "tidemark/proc/proctest"
	"tidemark/sched"
)

func TestEachTaskIsChargedForItsOwnCPUTime(t *testing.T) {
	w := newFixture(t)
	short := w.start(func(task *sched.Task) { w.compute(task, 5*ms) })
	long := w.start(func(task *sched.Task) { w.compute(task, 22*ms) })
	w.Run()
	Equal(t, short.Used(), 5*ms)
	Equal(t, long.Used(), 22*ms)
	idle, _ := w.Idle(0)
	Equal(t, idle, 0)
}

func TestTimeWithNoTaskReadyIsIdle(t *testing.T) {
	w := newFixture(t)
	sleeper := w.start(func(task *sched.Task) {
		task.Sleep(nil, 20*ms)
		w.compute(task, ms)
		task.Sleep(nil, 30*ms)
	})
	w.start(func(task *sched.Task) { w.compute(task, 6*ms) })
	w.Run()
	Equal(t, sleeper.Used(), ms)
	idle, ioWait := w.Idle(0)
	Equal(t, idle, 23*ms)
	Equal(t, ioWait, 0)
}

func TestUsedIncludesTheCurrentTimeSlice(t *testing.T) {
	w := newFixture(t)
	w.start(func(task *sched.Task) {
		w.compute(task, 2*ms)
		task.Sleep(nil, 10*ms)
		w.compute(task, ms)
		Equal(t, task.Used(), 3*ms)
	})
	w.Run()
}

func TestATaskThatStartsAgainHasUsedNothing(t *testing.T) {
	w := newFixture(t)
	task := w.start(func(task *sched.Task) { w.compute(task, 3*ms) })
	w.Run()
	w.Start(task, action(func() { w.compute(task, ms) }))
	w.Run()
	Equal(t, task.Used(), ms)
}

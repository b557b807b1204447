package sched_test

import (
	"testing"
	"time"

	. "tidemark/proc/proctest"
	"tidemark/sched"
)

func (w *fixture) timer(name string) *sched.Timer {
	return &sched.Timer{Handler: action(func() { w.note(name) })}
}

// idleUntil runs the scheduler, with one task that only sleeps.
func (w *fixture) idleUntil(end time.Duration) {
	w.start(func(task *sched.Task) { task.Sleep(nil, end) })
	w.Run()
}

func TestTimersExpireOnceInOrderOfTime(t *testing.T) {
	w := newFixture(t)
	w.SetTimer(w.timer("c"), 30*ms)
	w.SetTimer(w.timer("a"), 10*ms)
	w.SetTimer(w.timer("d"), 40*ms)
	w.SetTimer(w.timer("b"), 20*ms)
	w.idleUntil(time.Second)
	Equal(t, w.log, []string{"a at 10ms", "b at 20ms", "c at 30ms", "d at 40ms"})
}

func TestACancelledTimerNeverExpires(t *testing.T) {
	w := newFixture(t)
	cancelled := w.timer("cancelled")
	w.SetTimer(w.timer("b"), 30*ms)
	w.SetTimer(cancelled, 20*ms)
	w.SetTimer(w.timer("a"), 10*ms)
	w.CancelTimer(cancelled)
	w.CancelTimer(cancelled)
	w.CancelTimer(w.timer("never set"))
	w.idleUntil(time.Second)
	Equal(t, w.log, []string{"a at 10ms", "b at 30ms"})
}

func TestSettingATimerAgainMovesIt(t *testing.T) {
	w := newFixture(t)
	moved := w.timer("moved")
	w.SetTimer(moved, 10*ms)
	w.SetTimer(w.timer("fixed"), 20*ms)
	w.SetTimer(moved, 30*ms)
	w.idleUntil(time.Second)
	Equal(t, w.log, []string{"fixed at 20ms", "moved at 30ms"})
}

func TestAHandlerMaySetItsOwnTimer(t *testing.T) {
	w := newFixture(t)
	var timer sched.Timer
	timer.Handler = action(func() {
		w.note("tick")
		w.SetTimer(&timer, w.Now()+10*ms)
	})
	w.SetTimer(&timer, 10*ms)
	w.idleUntil(35 * ms)
	Equal(t, w.log, []string{"tick at 10ms", "tick at 20ms", "tick at 30ms"})
}

func TestATimerInterruptsABusyTask(t *testing.T) {
	w := newFixture(t)
	w.start(func(task *sched.Task) {
		w.SetTimer(w.timer("timer"), ms)
		w.compute(task, 3*ms)
	})
	w.Run()
	Equal(t, w.log, []string{"timer at 1ms"})
}

func TestInterruptsComeAtLeast50MicrosecondsApart(t *testing.T) {
	w := newFixture(t)
	w.SetTimer(w.timer("a"), ms)
	w.SetTimer(w.timer("b"), ms+time.Microsecond)
	w.SetTimer(w.timer("c"), ms+2*time.Microsecond)
	w.idleUntil(time.Second)
	Equal(t, w.log, []string{"a at 1ms", "b at 1.05ms", "c at 1.05ms"})
}

func TestATimerWaitsForAPreemptionPoint(t *testing.T) {
	w := newFixture(t)
	w.start(func(task *sched.Task) {
		w.SetTimer(w.timer("timer"), ms)
		w.machine.Advance(3 * ms)
		task.PreemptIfDue()
		w.note("call ends")
	})
	w.Run()
	Equal(t, w.log, []string{"timer at 3ms", "call ends at 3ms"})
}

func TestRunDoesNotWaitForTimers(t *testing.T) {
	w := newFixture(t)
	w.SetTimer(w.timer("late"), time.Second)
	w.idleUntil(ms)
	Equal(t, w.Now(), ms)
	Equal(t, w.log, nil)
}

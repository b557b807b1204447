package sched_test

import (
	"math"
	"testing"
	"time"

	"tidemark/sched"
)

// Any policy that gives fair shares passes these tests. The clock is simulated, so every run gives the same results.

// busyTask starts a CPU-bound task, which computes during the given period.
func (w *fixture) busyTask(nice int, from, until time.Duration) *sched.Task {
	task := &sched.Task{Nice: nice}
	w.Start(task, action(func() {
		if from > 0 {
			task.Sleep(nil, from)
		}
		for w.Now() < until {
			w.compute(task, ms)
		}
	}))
	return task
}

func weight(nice int) float64 { return math.Pow(1.25, float64(-nice)) }

// wantShares checks that each task gets its share of CPU time in a period. The tolerance is 3% plus slices time slices.
func (w *fixture) wantShares(t *testing.T, from, until time.Duration, slices int, tasks ...*sched.Task) {
	t.Helper()
	before := make([]time.Duration, len(tasks))
	w.machine.After(from-w.Now(), func() {
		for i, task := range tasks {
			before[i] = task.Used()
		}
	})
	w.machine.After(until-w.Now(), func() {
		var total float64
		for _, task := range tasks {
			total += weight(task.Nice)
		}
		for i, task := range tasks {
			got := task.Used() - before[i]
			want := time.Duration(float64(until-from) * weight(task.Nice) / total)
			if (got-want).Abs() > want*3/100+time.Duration(slices)*sched.TimeSlice && !t.Failed() {
				t.Errorf("from %v to %v, task %d of %d, at nice %d, ran for %v; want about %v, which is its share",
					from, until, i+1, len(tasks), task.Nice, got.Round(ms), want.Round(ms))
			}
		}
	})
}

// pair starts two CPU-bound tasks, at nice 0 and nice 5.
func (w *fixture) pair(until time.Duration) []*sched.Task {
	return []*sched.Task{w.busyTask(0, 0, until), w.busyTask(5, 0, until)}
}

const second = time.Second

func TestSharesFollowNiceness(t *testing.T) {
	for _, nices := range [][]int{{0, 1}, {0, 5, 5, 10}, {-20, -15, -19}, {19, 15}, {3, -3, 0, 3, 0, -3, 0, 0}} {
		w := newFixture(t)
		var tasks []*sched.Task
		for _, nice := range nices {
			tasks = append(tasks, w.busyTask(nice, 0, 3*second))
		}
		w.wantShares(t, 0, 2*second, 3, tasks...)
		w.Run()
	}
}

func TestSharesAreFairOverShortTimes(t *testing.T) {
	w := newFixture(t)
	tasks := append(w.pair(2*second), w.busyTask(0, 0, 2*second))
	for from := 100 * ms; from < 1800*ms; from += 70 * ms {
		w.wantShares(t, from, from+100*ms, 3, tasks...)
	}
	w.Run()
}

func TestANewNicenessCountsFromThenOn(t *testing.T) {
	w := newFixture(t)
	tasks := w.pair(4 * second)
	w.machine.After(2*second, func() { tasks[1].Nice = -5 })
	w.wantShares(t, 2*second, 2400*ms, 3, tasks...)
	w.Run()
}

func TestShortTimeSlicesAreChargedForWhatTheyUse(t *testing.T) {
	for _, burst := range []time.Duration{3 * ms, 170 * time.Microsecond} {
		w := newFixture(t)
		tasks := w.pair(second)
		// These two tasks wake each other, so one of them is always ready. A timer interrupt may never find either running.
		var twins [2]*sched.Task
		for i := range twins {
			twins[i] = w.start(func(task *sched.Task) {
				for w.Now() < second {
					w.compute(task, burst)
					twins[1-i].Wake()
					task.Sleep(nil, second)
				}
			})
		}
		w.Run()
		for _, twin := range twins {
			if most := tasks[0].Used()*105/100 + 3*sched.TimeSlice; twin.Used() > most {
				t.Errorf("a task that runs %v at a time ran for %v; want no more than a CPU-bound task with the same nice value, which ran for %v", burst, twin.Used().Round(ms), tasks[0].Used().Round(ms))
			}
		}
		if 2*tasks[1].Used() > tasks[0].Used() {
			t.Errorf("the CPU-bound task at nice 5 ran for %v, and the task at nice 0 for %v; want the first to be about a third of the second", tasks[1].Used().Round(ms), tasks[0].Used().Round(ms))
		}
	}
}

func TestEvenTheNicestRuns(t *testing.T) {
	w := newFixture(t)
	const end = 12 * second
	greedy, nicest := w.busyTask(-5, 0, end), w.busyTask(19, 0, end)
	w.wantShares(t, 0, end-second, 2, greedy, nicest)
	w.Run()
}

func TestSleepersRunSoonReport(t *testing.T) {
	for _, busyTasks := range []int{1, 8} {
		w := newFixture(t)
		for range busyTasks {
			w.busyTask(0, 0, 3*second)
		}
		var total, worst time.Duration
		const keys = 40
		w.start(func(task *sched.Task) {
			task.Sleep(nil, 100*ms)
			for range keys {
				due := w.Now() + 53*ms
				task.Sleep(nil, due)
				total += w.Now() - due
				worst = max(worst, w.Now()-due)
				w.compute(task, ms/2)
			}
		})
		w.Run()
		t.Logf("beside %d busy tasks, an interactive task waits %v on average, and %v at worst", busyTasks, total/keys, worst)
		if total/keys > sched.TimeSlice || worst > 2*sched.TimeSlice {
			t.Errorf("the interactive task waited too long after waking; want at most %v on average, and %v at worst", sched.TimeSlice, 2*sched.TimeSlice)
		}
	}
}

func TestASleeperCannotSaveUp(t *testing.T) {
	for _, others := range []int{1, 2} {
		w := newFixture(t)
		tasks := []*sched.Task{w.busyTask(5, 3*second, 4*second)}
		for range others {
			tasks = append(tasks, w.busyTask(0, 0, 4*second))
		}
		w.wantShares(t, 3*second, 3300*ms, 4, tasks...)
		w.Run()
	}
}

func TestALateStarterIsNeitherAheadNorBehind(t *testing.T) {
	for _, idle := range []time.Duration{0, second} {
		w := newFixture(t)
		old := w.busyTask(0, idle, 4*second)
		w.busyTask(19, 0, idle) // this task's vruntime, if the policy has one, grows fast while it runs alone
		w.machine.After(3*second, func() {
			w.wantShares(t, 3*second+ms, 3300*ms, 4, old, w.busyTask(5, 0, 4*second))
		})
		w.Run()
	}
}

func TestShortSleepsEarnNothing(t *testing.T) {
	w := newFixture(t)
	busy := w.busyTask(0, 0, 2*second)
	sleeper := &sched.Task{Nice: 5}
	w.Start(sleeper, action(func() {
		for w.Now() < 2*second {
			w.compute(sleeper, 3*ms)
			sleeper.Sleep(nil, w.Now()+ms/10)
		}
	}))
	w.Run()
	if got := float64(sleeper.Used()) / float64(busy.Used()); got > 1.1*weight(5) || got < 0.5*weight(5) {
		t.Errorf("a task at nice 5 that sleeps briefly every 3 ms got %.2f of the time of a CPU-bound task at nice 0; want about %.2f", got, weight(5))
	}
}

func TestNewTasksCannotStarveOldOnes(t *testing.T) {
	w := newFixture(t)
	tasks := w.pair(second)
	var relay func(*sched.Task)
	relay = func(task *sched.Task) {
		if w.Now() < second {
			w.start(relay)
			w.compute(task, 3*ms)
		}
	}
	w.start(relay)
	w.Run()
	if tasks[0].Used() < 250*ms || 2*tasks[1].Used() > tasks[0].Used() {
		t.Errorf("beside a chain of tasks that each start the next, CPU-bound tasks at nice 0 and 5 ran for %v and %v of a second; want at least 250ms, and about a third of that",
			tasks[0].Used().Round(ms), tasks[1].Used().Round(ms))
	}
}

func TestYieldingToANiceTaskHurtsNobodyElse(t *testing.T) {
	w := newFixture(t)
	w.busyTask(19, 0, 2*second)
	busy := w.busyTask(0, 0, 2*second)
	w.start(func(task *sched.Task) {
		w.compute(task, 10*ms)
		for range 50 {
			task.Yield()
		}
	})
	w.wantShares(t, second, 1400*ms, 5, busy, w.busyTask(5, second, 2*second))
	w.Run()
}

package sched_test

import (
	"slices"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/sched"
)

// An smpFixture is a scheduler on two or more simulated CPUs. Time passes only while no CPU is in the kernel.
type smpFixture struct {
	*sched.Scheduler
	t       *testing.T
	now     time.Duration
	current abi.CPU
	alarms  []time.Duration // when each CPU's timer will interrupt it
	traps   []time.Duration // when each CPU will enter the kernel for any other reason
	awaits  []abi.CPU
}

func newSMPFixture(t *testing.T, cpus int) *smpFixture {
	never := []time.Duration{sched.Forever}
	b := &smpFixture{t: t, alarms: slices.Repeat(never, cpus), traps: slices.Repeat(never, cpus)}
	b.Scheduler = sched.NewSMP(b, fakeSMP{b})
	return b
}

func (b *smpFixture) Now() time.Duration        { return b.now }
func (b *smpFixture) SetAlarm(at time.Duration) { b.alarms[b.current] = at }
func (b *smpFixture) Poll()                     {}

// Halt advances the clock to the next interrupt or trap, and makes that CPU the current one.
func (b *smpFixture) Halt() {
	first := min(slices.Min(b.alarms), slices.Min(b.traps))
	if first == sched.Forever {
		b.t.Error("every CPU is halted, and nothing will wake one")
		panic("deadlock")
	}
	due := b.traps
	if !slices.Contains(due, first) {
		due = b.alarms
	}
	b.current = abi.CPU(slices.Index(due, first))
	b.traps[b.current] = sched.Forever
	due[b.current] = sched.Forever
	b.now = max(b.now, first)
}

type fakeSMP struct{ *smpFixture }

func (w fakeSMP) Count() int           { return len(w.alarms) }
func (w fakeSMP) Current() abi.CPU     { return w.current }
func (w fakeSMP) Interrupt(to abi.CPU) { w.traps[to] = w.now }
func (w fakeSMP) Await(other abi.CPU)  { w.awaits = append(w.awaits, other) }

func (b *smpFixture) start(affinity abi.CPUSet, body func(*sched.Task)) *sched.Task {
	task := new(sched.Task)
	task.SetAffinity(affinity)
	b.Start(task, action(func() { body(task) }))
	return task
}

// compute runs a program for d, as a thread does, and returns the CPUs that it was on.
func (b *smpFixture) compute(task *sched.Task, d time.Duration) (used abi.CPUSet) {
	for d > 0 {
		cpu, left := b.current, b.now
		used |= cpu.Set()
		b.traps[cpu] = min(b.traps[cpu], b.now+d)
		b.Halt()
		task.WaitForKernelLock()
		if b.current != cpu || task.CPU() != cpu {
			b.t.Errorf("a task left the kernel on CPU %d, and came back on CPU %d; want the same CPU", cpu, b.current)
		}
		d -= b.now - left
		b.Interrupt()
		task.Preempt()
	}
	return used
}

const anyCPU = ^abi.CPUSet(0)

func TestBusyTasksShareAllTheCPUs(t *testing.T) {
	for _, c := range []struct {
		cpus, tasks int
		takes       time.Duration
	}{{cpus: 2, tasks: 2, takes: 100 * ms}, {cpus: 8, tasks: 3, takes: 100 * ms}, {cpus: 2, tasks: 4, takes: 200 * ms}} {
		b := newSMPFixture(t, c.cpus)
		for range c.tasks {
			b.start(anyCPU, func(task *sched.Task) { b.compute(task, 100*ms) })
		}
		b.Run()
		if b.now != c.takes {
			t.Errorf("%d tasks of 100ms on %d CPUs took %v; want %v", c.tasks, c.cpus, b.now, c.takes)
		}
	}
}

func TestATaskMovesToACPUThatFallsIdle(t *testing.T) {
	b := newSMPFixture(t, 2)
	for _, work := range []time.Duration{100 * ms, 8 * ms, 100 * ms} {
		b.start(anyCPU, func(task *sched.Task) { b.compute(task, work) })
	}
	b.Run()
	if b.now > 104*ms+sched.TimeSlice {
		t.Errorf("208ms of work on two CPUs took %v; want at most 104ms plus a time slice", b.now)
	}
}

func TestAffinityIsKept(t *testing.T) {
	b := newSMPFixture(t, 3)
	var used [3]abi.CPUSet
	for i := range 2 {
		b.start(abi.CPU(1).Set(), func(task *sched.Task) { used[i] = b.compute(task, 20*ms) })
	}
	b.start(anyCPU, func(task *sched.Task) {
		task.SetAffinity(abi.CPU(2).Set())
		task.Preempt()
		used[2] = b.compute(task, 20*ms)
	})
	b.Run()
	if want := [3]abi.CPUSet{0b010, 0b010, 0b100}; used != want || b.now != 40*ms {
		t.Errorf("the tasks used the CPUs %03b, and took %v; want %03b, and 40ms", used, b.now, want)
	}
	if got, _ := b.Idle(0); got != 40*ms {
		t.Errorf("CPU 0 was idle for %v; want all 40ms", got)
	}
}

func TestInterruptAndWaitStopsOnlyATaskThatIsRunningElsewhere(t *testing.T) {
	b := newSMPFixture(t, 3)
	running := b.start(abi.CPU(1).Set(), func(task *sched.Task) { b.compute(task, 3*ms) })
	waiting := b.start(abi.CPU(1).Set(), func(*sched.Task) {})
	b.start(abi.CPU(0).Set(), func(task *sched.Task) {
		b.compute(task, ms)
		for _, target := range []*sched.Task{task, waiting, running} {
			target.InterruptAndWait()
		}
		if !slices.Equal(b.awaits, []abi.CPU{1}) || b.traps[1] != b.now {
			t.Errorf("InterruptAndWait waited for the CPUs %v, and CPU 1 is interrupted at %v; want only CPU 1, at once", b.awaits, b.traps[1])
		}
	})
	b.Run()
}

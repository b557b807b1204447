// Package sched shares the CPUs among tasks. The order of their turns on one CPU
// is in policy.go. What more it takes to have several is in cpus.go, which can wait.
//
// Each task is a coroutine: a goroutine that runs only when the scheduler
// resumes it, and until it waits or yields. So just one piece of kernel code
// runs at a time, and the turn itself is the lock on this package, fs and proc.
// Whatever a task learned before it waited may be out of date afterwards.
//
//	         its turn                  Sleep
//	ready ───────────────> running ───────────> sleeping
//	  ^  <───────────────                           │
//	  │    Preempt, Yield                           │
//	  └────────────── Wake, or its deadline ────────┘
//
// Read it with OSTEP chapters 7, "Scheduling: Introduction", and 9, "Scheduling: Proportional Share".
package sched

import (
	"time"

	"tidemark/abi"
)

// A Machine is the hardware that scheduling needs, as the CPU that is in the kernel sees it. Times count from boot.
type Machine interface {
	Now() time.Duration
	// SetAlarm asks for one interrupt at the given time, in place of any earlier request. It may be Forever.
	SetAlarm(at time.Duration)
	// Halt waits for an interrupt.
	Halt()
	// Poll serves the devices, which may wake tasks.
	Poll()
}

// Slice is the longest that a task runs before the policy is asked again.
const Slice = 4 * time.Millisecond

// The ends of Task.Nice.
const (
	LeastNice = -20
	MostNice  = 19
)

// A Scheduler runs tasks.
type Scheduler struct {
	machine Machine
	several Several // nil if there is one CPU
	cpus    []cpu
	here    *cpu // the one that is in the kernel
	tasks   int
	spare   []*worker

	steady bool // gdb sets this while it steps a thread, which it would lose if that moved to another CPU
}

// A cpu is the scheduler's record of one processor.
type cpu struct {
	id      abi.CPU
	policy  policy // it holds the tasks that are ready
	running *Task
	load    int           // tasks that are ready or running
	since   time.Duration // up to when its time has been accounted for
	idle    time.Duration

	timers timerHeap
	alarm  time.Duration
}

// A Task is something that takes turns on a CPU. Its owner embeds it.
type Task struct {
	Nice int // the higher, the less of the CPU it gets; it may be changed at any time

	sched      *Scheduler
	cpu        *cpu       // where it is, or was last
	barred     abi.CPUSet // where it may not run
	worker     *worker
	state      state
	share      share  // what the policy knows of it
	queue      *Queue // the one that it is in, if any
	prev, next *Task
	timeout    Timer
	used       time.Duration
}

// A state is what a task is doing, or why its coroutine has just been suspended.
type state uint8

const (
	runnable state = iota // ready, or running
	preempted
	yielded
	sleeping
	outside // still running, but another CPU has come into the kernel
)

// A Runner is the code of a task.
type Runner interface{ Run() }

// New returns a scheduler with one CPU and no tasks.
func New(m Machine) *Scheduler {
	s := &Scheduler{machine: m, cpus: make([]cpu, 1)}
	s.here = &s.cpus[0]
	return s
}

// Now returns the time since boot.
func (s *Scheduler) Now() time.Duration { return s.machine.Now() }

// Start makes t ready to run body.
func (s *Scheduler) Start(t *Task, body Runner) {
	*t = Task{Nice: t.Nice, barred: t.barred, sched: s, cpu: s.here, worker: s.takeWorker()}
	t.timeout.Handler = t
	t.worker.body = body
	s.tasks++
	s.startOn(s.bestCPU(t), t)
}

// Run runs tasks until none is left, and halts a CPU whenever it has none that is ready.
func (s *Scheduler) Run() {
	s.Interrupt()
	s.here.since = s.Now()
	for s.tasks > 0 {
		if s.here.running == nil {
			s.rest()
		} else {
			s.giveTurn(s.here.running)
		}
	}
}

// giveTurn runs t until it sleeps, gives way or ends, and then chooses the next.
func (s *Scheduler) giveTurn(t *Task) {
	t.state = runnable
	t.worker.resume()
	if t.state == outside {
		return
	}
	s.here.charge(s.Now())
	if t.worker.body == nil {
		s.tasks--
		s.spare = append(s.spare, t.worker)
	}
	s.here.running = s.successor(t)
}

// successor returns the task to run now that t's turn has ended, or nil if none is ready.
func (s *Scheduler) successor(t *Task) *Task {
	s.here.load--
	switch t.state {
	case preempted: // t may well be chosen again
		s.putBack(t)
		return s.pick()
	case yielded:
		other := s.pick()
		s.putBack(t)
		return other
	}
	return s.pick()
}

// rest is for a CPU with nothing to run. No tick comes while it is halted, so an idle machine is truly idle.
func (s *Scheduler) rest() {
	c := s.here
	s.serve()
	c.running = s.pick()
	if c.running != nil {
		c.idle += c.lap(s.Now())
		s.setAlarm(c.nextTimer(c.since + Slice))
		return
	}
	s.setAlarm(c.nextTimer(Forever))
	s.machine.Halt()
	s.noteArrival()
}

// serve lets the devices and the timers wake whom they will.
func (s *Scheduler) serve() {
	s.machine.Poll()
	s.fireTimers()
}

// Interrupt does what is due after an interrupt, and asks for the next.
func (s *Scheduler) Interrupt() {
	if s.here.running != nil {
		s.here.charge(s.Now())
	}
	s.serve()
	s.setAlarm(s.here.nextTimer(s.Now() + Slice))
}

// InterruptWithin ends the running task's time slice after d, unless it would end sooner.
func (s *Scheduler) InterruptWithin(d time.Duration) { s.setAlarm(min(s.here.alarm, s.Now()+d)) }

// HasRivals reports whether another task is ready to run on t's CPU.
func (t *Task) HasRivals() bool { return !t.cpu.policy.empty() }

// Preempt lets the policy choose again, after an interrupt. t must be running.
func (t *Task) Preempt() { t.giveWay(preempted) }

// Yield lets some other task have a turn, if any is ready. t must be running.
func (t *Task) Yield() { t.giveWay(yielded) }

func (t *Task) giveWay(why state) {
	if t.HasRivals() || t.barred.Has(t.cpu.id) {
		t.state = why
		t.worker.suspend()
	}
}

// Breathe does what the timer's interrupt would, if that is due, and reports whether it was.
// The kernel runs with interrupts off, so a long call does this now and then.
func (t *Task) Breathe() bool {
	s := t.sched
	if s.Now() < s.here.alarm {
		return false
	}
	t.letOthersIn()
	s.Interrupt()
	t.Preempt()
	return true
}

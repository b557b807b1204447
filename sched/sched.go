// Package sched shares the CPUs among tasks. The order of their turns on one CPU
// is in runqueue.go. What more it takes to have several is in smp.go, which can wait.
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

// TimeSlice is the longest that a task runs before the policy is asked again.
const TimeSlice = 4 * time.Millisecond

// The ends of Task.Nice.
const (
	MinNice = -20
	MaxNice = 19
)

// A Scheduler runs tasks.
type Scheduler struct {
	machine Machine
	smp     SMP // nil if there is one CPU
	cpus    []cpu
	current *cpu // the one that is in the kernel
	tasks   int
	spare   []*coroutine

	noMigration bool // gdb sets this while it steps a thread, which it would lose if that moved to another CPU
}

// A cpu is the scheduler's record of one processor.
type cpu struct {
	id       abi.CPU
	runQueue runQueue // it holds the tasks that are ready
	running  *Task
	load     int           // tasks that are ready or running
	since    time.Duration // up to when its time has been accounted for
	idle     time.Duration

	timers timerHeap
	alarm  time.Duration
}

// A Task is something that takes turns on a CPU. Its owner embeds it.
type Task struct {
	Nice int // the higher, the less of the CPU it gets; it may be changed at any time

	sched       *Scheduler
	cpu         *cpu       // where it is, or was last
	forbidden   abi.CPUSet // where it may not run
	coroutine   *coroutine
	state       state
	schedEntity            // what the policy knows of it
	queue       *WaitQueue // the one that it is in, if any
	prev, next  *Task
	timeout     Timer
	used        time.Duration
}

// A state is what a task is doing, or why its coroutine has just been suspended.
type state uint8

const (
	runnable state = iota // ready, or running
	preempted
	yielded
	sleeping
	leftKernel // still running, but another CPU has come into the kernel
)

// A Runner is the code of a task.
type Runner interface{ Run() }

// New returns a scheduler with one CPU and no tasks.
func New(m Machine) *Scheduler {
	s := &Scheduler{machine: m, cpus: make([]cpu, 1)}
	s.current = &s.cpus[0]
	return s
}

// Now returns the time since boot.
func (s *Scheduler) Now() time.Duration { return s.machine.Now() }

// Start makes t ready to run body.
func (s *Scheduler) Start(t *Task, body Runner) {
	*t = Task{Nice: t.Nice, forbidden: t.forbidden, sched: s, cpu: s.current, coroutine: s.takeCoroutine()}
	t.timeout.Handler = t
	t.coroutine.body = body
	s.tasks++
	s.startOn(s.bestCPU(t), t)
}

// Run runs tasks until none is left, and halts a CPU whenever it has none that is ready.
func (s *Scheduler) Run() {
	s.Interrupt()
	s.current.since = s.Now()
	for s.tasks > 0 {
		if s.current.running == nil {
			s.runIdle()
		} else {
			s.runTask(s.current.running)
		}
	}
}

// runTask runs t until it sleeps, gives way or ends, and then chooses the next.
func (s *Scheduler) runTask(t *Task) {
	t.state = runnable
	t.coroutine.resume()
	if t.state == leftKernel {
		return
	}
	s.current.charge(s.Now())
	if t.coroutine.body == nil {
		s.tasks--
		s.spare = append(s.spare, t.coroutine)
	}
	s.current.running = s.nextTask(t)
}

// nextTask returns the task to run now that t's turn has ended, or nil if none is ready.
func (s *Scheduler) nextTask(t *Task) *Task {
	s.current.load--
	switch t.state {
	case preempted: // t may well be chosen again
		s.requeue(t)
		return s.pickNext()
	case yielded:
		other := s.pickNext()
		s.requeue(t)
		return other
	}
	return s.pickNext()
}

// runIdle is for a CPU with nothing to run. No tick comes while it is halted, so an idle machine is truly idle.
func (s *Scheduler) runIdle() {
	c := s.current
	s.pollAndFireTimers()
	c.running = s.pickNext()
	if c.running != nil {
		c.idle += c.elapsed(s.Now())
		s.setAlarm(c.nextTimer(c.since + TimeSlice))
		return
	}
	s.setAlarm(c.nextTimer(Forever))
	s.machine.Halt()
	s.updateCurrentCPU()
}

// pollAndFireTimers lets the devices and the timers wake whom they will.
func (s *Scheduler) pollAndFireTimers() {
	s.machine.Poll()
	s.fireTimers()
}

// Interrupt does what is due after an interrupt, and asks for the next.
func (s *Scheduler) Interrupt() {
	if s.current.running != nil {
		s.current.charge(s.Now())
	}
	s.pollAndFireTimers()
	s.setAlarm(s.current.nextTimer(s.Now() + TimeSlice))
}

// InterruptWithin ends the running task's time slice after d, unless it would end sooner.
func (s *Scheduler) InterruptWithin(d time.Duration) { s.setAlarm(min(s.current.alarm, s.Now()+d)) }

// OthersAreReady reports whether another task is ready to run on t's CPU.
func (t *Task) OthersAreReady() bool { return !t.cpu.runQueue.empty() }

// Preempt lets the policy choose again, after an interrupt. t must be running.
func (t *Task) Preempt() { t.reschedule(preempted) }

// Yield lets some other task have a turn, if any is ready. t must be running.
func (t *Task) Yield() { t.reschedule(yielded) }

func (t *Task) reschedule(why state) {
	if t.OthersAreReady() || t.forbidden.Has(t.cpu.id) {
		t.state = why
		t.coroutine.suspend()
	}
}

// PreemptIfDue does what the timer's interrupt would, if that is due, and reports whether it was.
// The kernel runs with interrupts off, so a long call does this now and then.
func (t *Task) PreemptIfDue() bool {
	s := t.sched
	if s.Now() < s.current.alarm {
		return false
	}
	t.yieldKernelLock()
	s.Interrupt()
	t.Preempt()
	return true
}

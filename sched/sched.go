// Package sched is the CPU scheduler. It decides which task runs on each CPU, and for how long. The scheduling policy is in
// runqueue.go. Support for more than one CPU (SMP) is in smp.go and balance.go, which you can skip on a first reading.
//
// Each task is a coroutine: a goroutine that runs only when the scheduler resumes it, and keeps running until it sleeps or
// yields. So only one task runs kernel code at a time, and this package, fs and proc need no locks. Other tasks run while a
// task sleeps, so anything that it read before sleeping may have changed.
//
//	        scheduled                  Sleep
//	ready ───────────────> running ───────────> sleeping
//	  ^  <───────────────                           │
//	  │    Preempt, Yield                           │
//	  └────────────── Wake, or its deadline ────────┘
//
// See OSTEP chapters 7, "Scheduling: Introduction", and 9, "Scheduling: Proportional Share".
package sched

import (
	"time"

	"tidemark/abi"
)

// A Machine is the hardware that the scheduler needs. Its methods act on the CPU that is running the
// kernel. Times count from boot.
type Machine interface {
	Now() time.Duration
	// SetAlarm requests one timer interrupt at the given time, which may be Forever. It replaces any earlier request.
	SetAlarm(at time.Duration)
	// Halt waits for an interrupt.
	Halt()
	// Poll handles whatever the devices have finished, which may wake tasks.
	Poll()
}

// TimeSlice is the longest that a task runs before the scheduler chooses again.
const TimeSlice = 4 * time.Millisecond

// The range of Task.Nice.
const (
	MinNice = -20
	MaxNice = 19
)

// A Scheduler runs tasks.
type Scheduler struct {
	machine Machine
	smp     SMP // nil if there is one CPU
	cpus    []cpu
	current *cpu // the CPU that is running the kernel
	tasks   int
	spare   []*coroutine

	noMigration bool // gdb sets this while it steps a thread, because it would lose track of a thread that migrated
}

// A cpu is the scheduler's state for one processor. Linux calls it struct rq, and xv6 calls it struct cpu.
type cpu struct {
	id       abi.CPU
	runQueue runQueue // the tasks that are ready
	running  *Task
	load     int           // the number of tasks that are ready or running
	since    time.Duration // its time has been accounted for up to this moment
	idle     time.Duration
	ioWait   time.Duration // idle too, but while one of its tasks was waiting for a disk
	blocked  int           // tasks that last ran here, and are waiting for a disk

	timers timerHeap
	alarm  time.Duration
}

// A Task is the unit that the scheduler runs. Each proc.Thread embeds one. Linux keeps these fields in
// task_struct, and xv6 has it in struct proc.
type Task struct {
	Nice int // a higher nice value gives a smaller share of the CPU. It may be changed at any time

	sched       *Scheduler
	cpu         *cpu       // the CPU that it is on, or was last on
	forbidden   abi.CPUSet // the CPUs on which it may not run
	coroutine   *coroutine
	state       state
	schedEntity            // the run queue's state for it
	queue       *WaitQueue // the wait queue that it is in, if any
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
	waitingForDisk
	leftKernel // still running in user mode, but another CPU has entered the kernel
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

// StartDaemon is Start for a kernel thread that never ends. Run does not wait for it.
func (s *Scheduler) StartDaemon(t *Task, body Runner) {
	s.Start(t, body)
	s.tasks--
}

// Run is the scheduler's main loop. It runs tasks until none is left, and halts a CPU whenever no task is ready on it.
// xv6 calls this scheduler.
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

// runTask runs t until it sleeps, yields, is preempted or ends. It then chooses the next task.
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

// nextTask returns the task to run after t, or nil if none is ready.
func (s *Scheduler) nextTask(t *Task) *Task {
	s.current.load--
	switch t.state {
	case preempted: // t may be chosen again
		s.requeue(t)
		return s.pickNext()
	case yielded:
		other := s.pickNext()
		s.requeue(t)
		return other
	}
	return s.pickNext()
}

// runIdle runs on a CPU that has no running task. No periodic timer interrupt comes while the CPU is halted, so an idle guest
// uses none of the host's CPU.
func (s *Scheduler) runIdle() {
	c := s.current
	s.pollAndFireTimers()
	c.running = s.pickNext()
	if c.running != nil {
		c.chargeIdle(s.Now())
		s.setAlarm(c.nextTimer(c.since + TimeSlice))
		return
	}
	s.setAlarm(c.nextTimer(Forever))
	s.machine.Halt()
	s.updateCurrentCPU()
}

// pollAndFireTimers handles the devices and the timers that have expired. Either may wake tasks.
func (s *Scheduler) pollAndFireTimers() {
	s.machine.Poll()
	s.fireTimers()
}

// Interrupt is the scheduler's interrupt handler. It charges the running task, handles devices and timers, and
// sets the next timer interrupt.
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

// Preempt lets the scheduler choose again, after an interrupt. t must be running.
func (t *Task) Preempt() { t.reschedule(preempted) }

// Yield lets another task run, if one is ready. t must be running.
func (t *Task) Yield() { t.reschedule(yielded) }

func (t *Task) reschedule(why state) {
	if t.OthersAreReady() || t.forbidden.Has(t.cpu.id) {
		t.state = why
		t.coroutine.suspend()
	}
}

// PreemptIfDue does the work of the timer interrupt if that interrupt is due, and reports whether it was. The kernel runs with
// interrupts disabled, so a long system call must call this regularly. Linux calls it cond_resched.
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

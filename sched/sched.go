// Package sched shares one CPU among tasks, round robin.
//
// Each task is a coroutine: a goroutine that runs only when the scheduler
// resumes it, and until it waits or yields. So just one piece of kernel code
// runs at a time, and the turn itself is the lock on this package, fs and proc.
// Whatever a task learned before it waited may be out of date afterwards.
//
//	         its turn                  Sleep
//	ready ───────────────> running ───────────> sleeping
//	  ^  <───────────────                           │
//	  │        Yield                                │
//	  └────────────── Wake, or its deadline ────────┘
//
// Read it with OSTEP chapter 7, "Scheduling: Introduction".
package sched

import (
	"time"
)

// A Machine is the hardware that scheduling needs. Times count from boot.
type Machine interface {
	Now() time.Duration
	// SetAlarm asks for one interrupt at the given time, in place of any earlier request.
	SetAlarm(at time.Duration)
	// Halt waits for an interrupt.
	Halt()
	// Poll serves the devices, which may wake tasks.
	Poll()
}

// Slice is the longest that a task runs while others are ready.
const Slice = 4 * time.Millisecond

// A Scheduler runs tasks.
type Scheduler struct {
	machine Machine
	ready   Queue
	tasks   int
	since   time.Duration // when the running task got the CPU
	idle    time.Duration
	spare   []*worker

	timers timerHeap
	alarm  time.Duration
}

// A Task is something that takes turns on the CPU. Its owner embeds it.
type Task struct {
	sched      *Scheduler
	worker     *worker
	queue      *Queue // the one that it is in, if any
	prev, next *Task
	waiting    bool
	timeout    Timer
	used       time.Duration
}

// A Runner is the code of a task.
type Runner interface{ Run() }

// New returns a scheduler with no tasks.
func New(m Machine) *Scheduler { return &Scheduler{machine: m} }

// Now returns the time since boot.
func (s *Scheduler) Now() time.Duration { return s.machine.Now() }

// Idle returns how long the CPU has been halted.
func (s *Scheduler) Idle() time.Duration { return s.idle }

// Start makes t ready to run body.
func (s *Scheduler) Start(t *Task, body Runner) {
	*t = Task{sched: s, worker: s.takeWorker()}
	t.timeout.Handler = t
	t.worker.body = body
	s.tasks++
	s.ready.push(t)
}

// Run runs tasks until none is left, and halts the CPU whenever none is ready.
func (s *Scheduler) Run() {
	s.Interrupt()
	s.since = s.Now()
	for s.tasks > 0 {
		if t := s.ready.pop(); t != nil {
			s.giveTurn(t)
		} else {
			s.rest()
		}
	}
}

// giveTurn runs t until it sleeps, yields or ends.
func (s *Scheduler) giveTurn(t *Task) {
	t.worker.resume()
	t.used += s.lap()
	if t.worker.body == nil {
		s.tasks--
		s.spare = append(s.spare, t.worker)
	}
}

// lap returns the time since it was last called.
func (s *Scheduler) lap() time.Duration {
	before := s.since
	s.since = s.Now()
	return s.since - before
}

// rest halts until some task is ready. No tick runs meanwhile, so an idle machine is truly idle.
func (s *Scheduler) rest() {
	s.serve()
	for s.ready.Empty() {
		s.setAlarm(s.nextTimer(s.Now() + time.Minute))
		s.machine.Halt()
		s.serve()
	}
	s.idle += s.lap()
	s.setAlarm(s.nextTimer(s.since + Slice))
}

// serve lets the devices and the timers wake whom they will.
func (s *Scheduler) serve() {
	s.machine.Poll()
	s.fireTimers()
}

// Interrupt does what is due after an interrupt, and asks for the next.
func (s *Scheduler) Interrupt() {
	s.serve()
	s.setAlarm(s.nextTimer(s.Now() + Slice))
}

// Yield lets every other ready task have a turn. t must be running.
func (t *Task) Yield() {
	if s := t.sched; !s.ready.Empty() {
		s.ready.push(t)
		t.worker.suspend()
	}
}

// Breathe yields if t's slice is over. The kernel runs with interrupts off, so a long call does this now and then.
func (t *Task) Breathe() {
	if s := t.sched; s.Now() >= s.alarm {
		s.Interrupt()
		t.Yield()
	}
}

// Used returns t's CPU time, up to the start of its present turn if it has one.
func (t *Task) Used() time.Duration { return t.used }

// Turn returns how long the running task has had the CPU.
func (s *Scheduler) Turn() time.Duration { return s.Now() - s.since }

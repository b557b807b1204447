// Package sched shares one CPU among tasks. The order of their turns is in policy.go.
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

import "time"

// A Machine is the hardware that scheduling needs. Times count from boot.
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
	policy  policy // it holds the tasks that are ready
	running *Task
	tasks   int
	since   time.Duration // up to when the CPU's time has been accounted for
	idle    time.Duration
	spare   []*worker

	timers timerHeap
	alarm  time.Duration
}

// A Task is something that takes turns on the CPU. Its owner embeds it.
type Task struct {
	Nice int // the higher, the less of the CPU it gets; it may be changed at any time

	sched      *Scheduler
	worker     *worker
	state      state
	share      share  // what the policy knows of it
	queue      *Queue // the one that it is in, if any
	prev, next *Task
	timeout    Timer
	used       time.Duration
}

// A state is what a task is doing, or why its turn has just ended.
type state uint8

const (
	runnable state = iota // ready, or running
	preempted
	yielded
	sleeping
)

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
	*t = Task{Nice: t.Nice, sched: s, worker: s.takeWorker()}
	t.timeout.Handler = t
	t.worker.body = body
	s.tasks++
	s.policy.started(t)
}

// Run runs tasks until none is left, and halts the CPU whenever none is ready.
func (s *Scheduler) Run() {
	s.Interrupt()
	s.since = s.Now()
	var next *Task
	for s.tasks > 0 {
		if next == nil {
			s.rest()
			next = s.policy.pick()
		}
		s.giveTurn(next)
		next = s.successor(next)
	}
}

// giveTurn runs t until it sleeps, gives way or ends.
func (s *Scheduler) giveTurn(t *Task) {
	s.running = t
	t.state = runnable
	t.worker.resume()
	s.charge()
	s.running = nil
	if t.worker.body == nil {
		s.tasks--
		s.spare = append(s.spare, t.worker)
	}
}

// successor returns the task to run now that t's turn has ended, or nil if none is ready.
func (s *Scheduler) successor(t *Task) *Task {
	switch t.state {
	case preempted: // t may well be chosen again
		s.policy.putBack(t)
		return s.policy.pick()
	case yielded:
		other := s.policy.pick()
		s.policy.putBack(t)
		return other
	}
	return s.policy.pick()
}

// charge gives the running task the time since the last charge.
func (s *Scheduler) charge() {
	ran := s.lap()
	s.running.used += ran
	s.policy.ran(s.running, ran)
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
	for s.policy.empty() {
		s.setAlarm(s.nextTimer(Forever))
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
	if s.running != nil {
		s.charge()
	}
	s.serve()
	s.setAlarm(s.nextTimer(s.Now() + Slice))
}

// Preempt lets the policy choose again, after an interrupt. t must be running.
func (t *Task) Preempt() { t.giveWay(preempted) }

// Yield lets some other task have a turn, if any is ready. t must be running.
func (t *Task) Yield() { t.giveWay(yielded) }

func (t *Task) giveWay(why state) {
	if !t.sched.policy.empty() {
		t.state = why
		t.worker.suspend()
	}
}

// Breathe does what the timer's interrupt would, if that is due, and reports whether it was.
// The kernel runs with interrupts off, so a long call does this now and then.
func (t *Task) Breathe() bool {
	s := t.sched
	if s.Now() < s.alarm {
		return false
	}
	s.Interrupt()
	t.Preempt()
	return true
}

// Used returns t's CPU time. If t is running, that leaves out Turn.
func (t *Task) Used() time.Duration { return t.used }

// Turn returns how long the running task has run since its turn began, or the last interrupt.
func (s *Scheduler) Turn() time.Duration { return s.Now() - s.since }

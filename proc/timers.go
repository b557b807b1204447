package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/sched"
)

// A Clock is what a Timer counts. The zero Clock is the real time since boot.
type Clock struct {
	CPU      bool    // it counts the CPU time of the timer's process
	UserOnly bool    // with CPU, only the time in user mode
	Thread   *Thread // with CPU, only the time of this thread; may be nil

	Epoch time.Duration // what the clock read at boot, for a program that gives an absolute time
}

// A Timer sends a process a signal when its clock reaches some time, and then perhaps at regular intervals.
// It is one of setitimer's three, or a POSIX timer (posixtimer.go). A timer of real time uses one of
// the scheduler's timers. A timer of CPU time is checked at each timer interrupt.
type Timer struct {
	alarm   sched.Timer
	process *Process
	clock   Clock
	info    abi.SigInfo // the signal that it sends

	armed       bool
	due, period time.Duration

	posix *posixTimer // nil for one of setitimer's
}

// IntervalTimer returns one of setitimer's timers: abi.ITIMER_REAL, abi.ITIMER_VIRTUAL or abi.ITIMER_PROF.
func (p *Process) IntervalTimer(which int) *Timer {
	signals := [...]abi.Signal{abi.ITIMER_REAL: abi.SIGALRM, abi.ITIMER_VIRTUAL: abi.SIGVTALRM, abi.ITIMER_PROF: abi.SIGPROF}
	timer := &p.timers[which]
	timer.process = p
	timer.clock = Clock{CPU: which != abi.ITIMER_REAL, UserOnly: which == abi.ITIMER_VIRTUAL}
	timer.info = fromKernel(signals[which])
	return timer
}

// ReadClock returns the time on one of p's clocks, not counting its Epoch.
func (p *Process) ReadClock(clock Clock) time.Duration {
	var used Usage
	switch {
	case !clock.CPU:
		return p.k.Sched.Now()
	case clock.Thread != nil:
		used = clock.Thread.Usage()
	default:
		used = p.Usage()
	}
	if clock.UserOnly {
		return used.User()
	}
	return used.CPU
}

func (timer *Timer) now() time.Duration { return timer.process.ReadClock(timer.clock) }

// Get returns the time until the timer expires, or 0 if it is not armed, and its period.
func (timer *Timer) Get() (left, period time.Duration) {
	if !timer.armed {
		return 0, 0
	}
	left = timer.due - timer.now()
	if left <= 0 && timer.period != 0 {
		left = timer.period + left%timer.period
	}
	return max(left, time.Microsecond), timer.period
}

// Set arms the timer, or disarms it if first is 0. first counts from now, unless it is absolute.
func (timer *Timer) Set(first, period time.Duration, absolute bool) {
	timer.armed = first != 0
	timer.period = period
	timer.due = first + timer.now()
	if absolute {
		timer.due = first - timer.clock.Epoch
	}
	timer.setAlarm(timer.due)
}

func (timer *Timer) setAlarm(at time.Duration) {
	scheduler := timer.process.k.Sched
	scheduler.CancelTimer(&timer.alarm)
	if timer.armed && !timer.clock.CPU {
		timer.alarm.Handler = timer
		scheduler.SetTimer(&timer.alarm, at)
	}
}

// Expire is called when the timer's time has come.
func (timer *Timer) Expire() {
	if timer.posix != nil {
		timer.expirePOSIX()
		return
	}
	timer.advance()
	timer.setAlarm(timer.due)
	_ = timer.process.Signal(timer.info) // only a real-time signal can fail
}

// advance moves a timer that has expired on to its next time, and returns how many it skipped because they have passed too.
func (timer *Timer) advance() (skipped int64) {
	if timer.period == 0 {
		timer.armed = false
		return 0
	}
	skipped = int64((timer.now() - timer.due) / timer.period)
	timer.due += time.Duration(skipped+1) * timer.period
	return skipped
}

func (timer *Timer) isDue() bool { return timer.armed && timer.now() >= timer.due }

// checkCPUTimers sends the signals that are due for the CPU time of t and its process.
func (t *Thread) checkCPUTimers() {
	p := t.Process
	for which := abi.ITIMER_VIRTUAL; which <= abi.ITIMER_PROF; which++ {
		if timer := &p.timers[which]; timer.isDue() {
			timer.Expire()
		}
	}
	for _, timer := range p.posixTimers {
		if timer.clock.CPU && timer.isDue() {
			timer.Expire()
		}
	}

	limit := &p.Settings.Limits[abi.RLIMIT_CPU]
	if limit.Soft == abi.RLIM_INFINITY {
		return
	}
	seconds := uint64(p.Usage().CPU / time.Second)
	if seconds >= limit.Hard {
		p.raise(abi.SIGKILL)
	} else if seconds >= limit.Soft {
		limit.Soft++ // so that it comes again each second, as on Linux
		p.raise(abi.SIGXCPU)
	}
}

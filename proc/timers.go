package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/sched"
)

// An intervalTimer is one of setitimer's three. The real one runs on the
// scheduler's timer, and the two that count CPU time are looked at on each tick.
type intervalTimer struct {
	sched.Timer
	process     *Process
	due, period time.Duration // due is 0 when it is off
}

var timerSignals = [...]abi.Signal{
	abi.ITIMER_REAL:    abi.SIGALRM,
	abi.ITIMER_VIRTUAL: abi.SIGVTALRM,
	abi.ITIMER_PROF:    abi.SIGPROF,
}

func (p *Process) timerClock(which int) time.Duration {
	switch which {
	case abi.ITIMER_REAL:
		return p.k.Sched.Now()
	case abi.ITIMER_VIRTUAL:
		return p.Usage().User()
	}
	return p.Usage().CPU
}

// Timer returns the time left on an interval timer, and its period.
func (p *Process) Timer(which int) (left, period time.Duration) {
	timer := &p.timers[which]
	if timer.due != 0 {
		left = max(timer.due-p.timerClock(which), time.Microsecond)
	}
	return left, timer.period
}

// SetTimer starts an interval timer, or stops it if after is 0.
func (p *Process) SetTimer(which int, after, period time.Duration) {
	timer := &p.timers[which]
	p.k.Sched.Cancel(&timer.Timer)
	timer.process = p
	timer.Handler = timer
	timer.due = 0
	timer.period = 0
	if after == 0 {
		return
	}
	timer.due = p.timerClock(which) + after
	timer.period = period
	if which == abi.ITIMER_REAL {
		p.k.Sched.Set(&timer.Timer, timer.due)
	}
}

// Expire is the end of the real timer.
func (timer *intervalTimer) Expire() { timer.process.timerExpired(abi.ITIMER_REAL) }

func (p *Process) timerExpired(which int) {
	timer := &p.timers[which]
	next := timer.period
	if next != 0 { // keep to the beat, however late this one is
		next -= (p.timerClock(which) - timer.due) % next
	}
	p.SetTimer(which, next, timer.period)
	p.raise(timerSignals[which])
}

// checkCPUTimers sends the signals that t's use of the CPU has earned.
func (t *Thread) checkCPUTimers() {
	p := t.Process
	for which := abi.ITIMER_VIRTUAL; which <= abi.ITIMER_PROF; which++ {
		if due := p.timers[which].due; due != 0 && p.timerClock(which) >= due {
			p.timerExpired(which)
		}
	}

	limit := &p.Rules.Limits[abi.RLIMIT_CPU]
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

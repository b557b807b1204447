package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/sched"
)

// Usage is what something has consumed. Time in the kernel counts as the program's own.
type Usage struct {
	CPU          time.Duration
	Minor, Major int64 // page faults
	Peak         mm.Pages
}

func (u *Usage) add(v Usage) {
	*u = Usage{CPU: u.CPU + v.CPU, Minor: u.Minor + v.Minor, Major: u.Major + v.Major, Peak: max(u.Peak, v.Peak)}
}

// Rusage converts u.
func (u Usage) Rusage() abi.Rusage {
	return abi.Rusage{User: abi.ToTimeval(u.CPU), MaxRSS: int64(u.Peak.Bytes() >> 10), MinorFaults: u.Minor, MajorFaults: u.Major}
}

// Usage returns what t has consumed.
func (t *Thread) Usage() Usage {
	u := Usage{CPU: t.Used(), Minor: t.minor, Major: t.major}
	if t == t.Kernel.current {
		u.CPU += t.Kernel.Sched.Turn()
	}
	return u
}

// Usage returns what all of p's threads have consumed.
func (p *Process) Usage() Usage {
	u := p.ended
	for _, t := range p.threads {
		u.add(t.Usage())
	}
	if p.Space != nil {
		u.Peak = max(u.Peak, p.Space.Peak())
	}
	return u
}

// ChildUsage returns what the children that p has waited for consumed.
func (p *Process) ChildUsage() Usage { return p.reaped }

// An intervalTimer is one of setitimer's three. The real one runs on the
// scheduler's timer, and the two that count CPU time are looked at on each tick.
type intervalTimer struct {
	sched.Timer
	process     *Process
	due, period time.Duration // due is 0 when it is off
}

var timerSignals = [...]abi.Signal{abi.SIGALRM, abi.SIGVTALRM, abi.SIGPROF}

func (p *Process) timerClock(which int) time.Duration {
	if which == abi.ITIMER_REAL {
		return p.k.Sched.Now()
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
	if next != 0 {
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
	if limit := &p.Rules.Limits[abi.RLIMIT_CPU]; limit.Soft != abi.RLIM_INFINITY {
		if seconds := uint64(p.Usage().CPU / time.Second); seconds >= limit.Hard {
			p.raise(abi.SIGKILL)
		} else if seconds >= limit.Soft {
			limit.Soft++ // so that it comes again each second, as on Linux
			p.raise(abi.SIGXCPU)
		}
	}
}

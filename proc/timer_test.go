package proc_test

import (
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
	"tidemark/sched"
)

const ms = time.Millisecond

func usage(p *Program, who int) abi.Rusage {
	var used abi.Rusage
	p.Must(SYS_GETRUSAGE, who, &used)
	return used
}

func itimer(first, period time.Duration) abi.Itimerval {
	return abi.Itimerval{Value: abi.ToTimeval(first), Interval: abi.ToTimeval(period)}
}

// recordTimes returns a list, to which the clock's time is added each time that sig is delivered.
func recordTimes(p *Program, sig abi.Signal, clock int) *[]time.Duration {
	var times []time.Duration
	p.Handle(sig, 0, func(p *Program, _ abi.SigInfo) { times = append(times, p.Clock(clock)) })
	return &times
}

func TestAnAlarmEndsAProcessThatDoesNotHandleIt(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(func(p *Program) {
			p.Must(SYS_ALARM, 3)
			p.Compute(time.Minute)
		})
		Equal(t, p.Wait(child), Killed(abi.SIGALRM))
		Equal(t, p.Now(), 3*time.Second)
	})
}

func TestANewAlarmReplacesTheOldAndSaysWhatWasLeft(t *testing.T) {
	Run(t, func(p *Program) {
		Equal(t, p.Must(SYS_ALARM, 5), 0)
		p.Sleep(2 * time.Second)
		Equal(t, p.Must(SYS_ALARM, 0), 3)
		p.Sleep(time.Minute)
	})
}

func TestAnIntervalTimerRepeats(t *testing.T) {
	Run(t, func(p *Program) {
		times := recordTimes(p, abi.SIGALRM, abi.CLOCK_MONOTONIC)
		p.Must(SYS_SETITIMER, abi.ITIMER_REAL, new(itimer(5*ms, 10*ms)), nil)
		p.Compute(28 * ms)
		Equal(t, *times, []time.Duration{5 * ms, 15 * ms, 25 * ms})
		var left abi.Itimerval
		p.Must(SYS_GETITIMER, abi.ITIMER_REAL, &left)
		Equal(t, left, itimer(7*ms, 10*ms))
	})
}

func TestCPUTimeTimersDoNotAdvanceInASleep(t *testing.T) {
	for which, sig := range map[int]abi.Signal{abi.ITIMER_VIRTUAL: abi.SIGVTALRM, abi.ITIMER_PROF: abi.SIGPROF} {
		Run(t, func(p *Program) {
			times := recordTimes(p, sig, abi.CLOCK_PROCESS_CPUTIME_ID)
			p.Must(SYS_SETITIMER, which, new(itimer(2*sched.TimeSlice, 3*sched.TimeSlice)), nil)
			p.Sleep(time.Second)
			p.Compute(6 * sched.TimeSlice)
			Equal(t, *times, []time.Duration{2 * sched.TimeSlice, 5 * sched.TimeSlice})
		})
	}
}

func TestTheCPULimitWarnsEachSecondAndThenKills(t *testing.T) {
	Run(t, func(p *Program) {
		times := recordTimes(p, abi.SIGXCPU, abi.CLOCK_PROCESS_CPUTIME_ID)
		child := p.Fork(func(p *Program) {
			p.SetLimit(abi.RLIMIT_CPU, 1, 3)
			p.Compute(time.Minute)
		})
		Equal(t, p.Wait(child), Killed(abi.SIGKILL))
		Equal(t, *times, []time.Duration{time.Second, 2 * time.Second})
		Equal(t, p.Now(), 3*time.Second)
	})
}

func TestAProcessIsChargedForAllOfItsThreads(t *testing.T) {
	Run(t, func(p *Program) {
		thread := p.Thread(func(p *Program) { p.Compute(30 * ms) })
		p.Compute(10 * ms)
		p.Join(thread)
		p.Sleep(time.Second)
		Equal(t, p.Clock(abi.CLOCK_THREAD_CPUTIME_ID), 10*ms)
		Equal(t, p.Clock(abi.CLOCK_PROCESS_CPUTIME_ID), 40*ms)
		Equal(t, p.Clock(abi.CLOCK_REALTIME), Booted+time.Second+40*ms)
	})
}

func TestChildrensTimeCountsOnceTheyAreWaitedFor(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(func(p *Program) {
			grandchild := p.Fork(func(p *Program) { p.Compute(20 * ms) })
			p.Compute(10 * ms)
			p.Wait(grandchild)
		})
		p.Sleep(time.Second)
		Equal(t, usage(p, abi.RUSAGE_CHILDREN).User, abi.Timeval{})
		Equal(t, p.Wait(child), Exited(0))
		Equal(t, usage(p, abi.RUSAGE_CHILDREN).User, abi.ToTimeval(30*ms))
		Equal(t, usage(p, abi.RUSAGE_SELF).User, abi.Timeval{})
	})
}

func TestSetrlimitHasRules(t *testing.T) {
	Run(t, func(p *Program) {
		p.Fails(abi.EINVAL, SYS_SETRLIMIT, abi.RLIMIT_CPU, &abi.Rlimit{Soft: 2, Hard: 1})
		p.Fails(abi.EPERM, SYS_SETRLIMIT, abi.RLIMIT_NOFILE, &abi.Rlimit{Soft: 1, Hard: abi.RLIM_INFINITY})
	})
}

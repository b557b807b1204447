package syscall

import (
	"time"

	"tidemark/abi"
	"tidemark/proc"
	"tidemark/sched"
)

type interval interface {
	abi.Timespec | abi.Timeval
	Duration() (time.Duration, error)
}

func duration[T interval](t *thread, addr proc.Arg) (time.Duration, error) {
	v, err := proc.Load[T](t, addr.Addr())
	if err != nil {
		return 0, err
	}
	return v.Duration()
}

// after turns a timeout into a deadline. NULL waits for ever.
func after[T interval](t *thread, addr proc.Arg) (time.Duration, error) {
	if addr == 0 {
		return sched.Forever, nil
	}
	d, err := duration[T](t, addr)
	return t.Kernel.Sched.Now() + d, err
}

func remaining(t *thread, deadline time.Duration) time.Duration {
	return max(deadline-t.Kernel.Sched.Now(), 0)
}

// epoch returns what a clock that runs with the scheduler's read at boot.
func epoch(t *thread, clock int) (time.Duration, error) {
	switch clock {
	case abi.CLOCK_REALTIME, abi.CLOCK_REALTIME_COARSE:
		return t.Kernel.Booted, nil
	case abi.CLOCK_MONOTONIC, abi.CLOCK_MONOTONIC_RAW, abi.CLOCK_MONOTONIC_COARSE, abi.CLOCK_BOOTTIME:
		return 0, nil
	}
	return 0, abi.EINVAL
}

func readClock(t *thread, clock int) (time.Duration, error) {
	switch clock {
	case abi.CLOCK_PROCESS_CPUTIME_ID:
		return t.Process.Usage().CPU, nil
	case abi.CLOCK_THREAD_CPUTIME_ID:
		return t.Usage().CPU, nil
	}
	start, err := epoch(t, clock)
	return start + t.Kernel.Sched.Now(), err
}

func clockGettime(t *thread, a *args) (int64, error) {
	now, err := readClock(t, a[0].Int())
	if err != nil {
		return 0, err
	}
	return done(proc.Store(t, a[1].Addr(), abi.ToTimespec(now)))
}

func clockGetres(t *thread, a *args) (int64, error) {
	if _, err := readClock(t, a[0].Int()); err != nil {
		return 0, err
	}
	return done(proc.StoreOptional(t, a[1].Addr(), abi.Timespec{Nsec: 1}))
}

func gettimeofday(t *thread, a *args) (int64, error) {
	if err := proc.StoreOptional(t, a[0].Addr(), abi.ToTimeval(t.Kernel.Realtime())); err != nil {
		return 0, err
	}
	return done(proc.StoreOptional(t, a[1].Addr(), [2]int32{})) // the time zone is UTC
}

func timeOfDay(t *thread, a *args) (int64, error) {
	seconds := int64(t.Kernel.Realtime() / time.Second)
	return seconds, proc.StoreOptional(t, a[0].Addr(), seconds)
}

func nanosleep(t *thread, a *args) (int64, error) {
	return with(clockNanosleep, t, abi.CLOCK_MONOTONIC, 0, a[0], a[1])
}

func clockNanosleep(t *thread, a *args) (int64, error) {
	start, err := epoch(t, a[0].Int())
	if err != nil {
		return 0, err
	}
	deadline, err := duration[abi.Timespec](t, a[2])
	absolute := a[1]&abi.TIMER_ABSTIME != 0
	if absolute {
		deadline -= start
	} else {
		deadline += t.Kernel.Sched.Now()
	}
	for err == nil {
		err = t.Wait(nil, deadline)
	}
	if err == abi.ETIMEDOUT {
		return 0, nil
	}
	if err == abi.EINTR && !absolute && proc.StoreOptional(t, a[3].Addr(), abi.ToTimespec(remaining(t, deadline))) != nil {
		return 0, abi.EFAULT
	}
	return 0, err
}

func alarm(t *thread, a *args) (int64, error) {
	left, _ := t.Process.Timer(abi.ITIMER_REAL)
	t.Process.SetTimer(abi.ITIMER_REAL, time.Duration(uint32(a[0]))*time.Second, 0)
	if left > 0 {
		left = max(left.Round(time.Second), time.Second)
	}
	return int64(left / time.Second), nil
}

func itimer(t *thread, which int) (abi.Itimerval, error) {
	if which < abi.ITIMER_REAL || which > abi.ITIMER_PROF {
		return abi.Itimerval{}, abi.EINVAL
	}
	left, period := t.Process.Timer(which)
	return abi.Itimerval{Interval: abi.ToTimeval(period), Value: abi.ToTimeval(left)}, nil
}

func getitimer(t *thread, a *args) (int64, error) {
	value, err := itimer(t, a[0].Int())
	if err != nil {
		return 0, err
	}
	return done(proc.Store(t, a[1].Addr(), value))
}

func setitimer(t *thread, a *args) (int64, error) {
	var period, first time.Duration
	old, err := itimer(t, a[0].Int())
	if err == nil && a[1] != 0 {
		period, err = duration[abi.Timeval](t, a[1])
		if err == nil {
			first, err = duration[abi.Timeval](t, a[1]+16)
		}
	}
	if err != nil {
		return 0, err
	}
	t.Process.SetTimer(a[0].Int(), first, period)
	return done(proc.StoreOptional(t, a[2].Addr(), old))
}

func times(t *thread, a *args) (int64, error) {
	used := [4]time.Duration{t.Process.Usage().CPU / abi.ClockTick, 0, t.Process.ChildUsage().CPU / abi.ClockTick, 0}
	return int64(t.Kernel.Sched.Now() / abi.ClockTick), proc.StoreOptional(t, a[0].Addr(), used)
}

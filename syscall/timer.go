package syscall

import (
	"cmp"
	"time"

	"tidemark/abi"
	"tidemark/proc"
)

// The timers that send a signal.

func alarm(t *thread, a *args) (int64, error) {
	seconds := uint32(a[0])
	timer := t.Process.IntervalTimer(abi.ITIMER_REAL)
	left, _ := timer.Get()
	timer.Set(time.Duration(seconds)*time.Second, 0, false)
	if left > 0 { // 0 would say that there was none
		left = max(left.Round(time.Second), time.Second)
	}
	return int64(left / time.Second), nil
}

func readTimer(t *thread, which int) (abi.Itimerval, error) {
	if which < abi.ITIMER_REAL || which > abi.ITIMER_PROF {
		return abi.Itimerval{}, abi.EINVAL
	}
	left, period := t.Process.IntervalTimer(which).Get()
	return abi.Itimerval{Interval: abi.ToTimeval(period), Value: abi.ToTimeval(left)}, nil
}

func getitimer(t *thread, a *args) (int64, error) {
	which, out := a[0].Int(), a[1].Addr()
	value, err := readTimer(t, which)
	if err != nil {
		return 0, err
	}
	return done(proc.Store(t, out, value))
}

func setitimer(t *thread, a *args) (int64, error) {
	which, in, out := a[0].Int(), a[1].Addr(), a[2].Addr()
	old, err := readTimer(t, which)
	if err != nil {
		return 0, err
	}
	var value abi.Itimerval // NULL stops the timer
	if in != 0 {
		if _, err := t.CopyIn(in, abi.Bytes(&value)); err != nil {
			return 0, err
		}
	}
	period, err := value.Interval.Duration()
	if err != nil {
		return 0, err
	}
	first, err := value.Value.Duration()
	if err != nil {
		return 0, err
	}
	t.Process.IntervalTimer(which).Set(first, period, false)
	return done(proc.StoreOptional(t, out, old))
}

func timerCreate(t *thread, a *args) (int64, error) {
	clockID, eventAddr, out := a[0].Int(), a[1].Addr(), a[2].Addr()
	var event *abi.SigEvent
	if eventAddr != 0 {
		event = new(abi.SigEvent)
		if _, err := t.CopyIn(eventAddr, abi.Bytes(event)); err != nil {
			return 0, err
		}
	}
	clock, err := timerClock(t, clockID)
	if err != nil {
		return 0, err
	}
	id, err := t.Process.CreateTimer(clock, event)
	if err != nil {
		return 0, err
	}
	if err := proc.Store(t, out, int32(id)); err != nil {
		timer, _ := t.Process.POSIXTimer(id)
		timer.Delete()
		return 0, err
	}
	return 0, nil
}

// timerClock decodes the clock of a new timer. It cannot be the CPU time of another process.
func timerClock(t *thread, id int) (proc.Clock, error) {
	switch id {
	case abi.CLOCK_MONOTONIC_RAW, abi.CLOCK_REALTIME_COARSE, abi.CLOCK_MONOTONIC_COARSE:
		return proc.Clock{}, abi.EOPNOTSUPP
	}
	if !isCPUClock(id) {
		start, err := epoch(t, id)
		return proc.Clock{Epoch: start}, err
	}
	owner, clock, err := decodeCPUClock(t, id)
	if err != nil || owner != t.Process {
		return proc.Clock{}, abi.EINVAL
	}
	return clock, nil
}

func describeTimer(timer *proc.Timer) abi.Itimerspec {
	left, period := timer.Get()
	return abi.Itimerspec{Interval: abi.ToTimespec(period), Value: abi.ToTimespec(left)}
}

func timerSettime(t *thread, a *args) (int64, error) {
	id, flags, in, out := a[0].Int(), a[1].Int(), a[2].Addr(), a[3].Addr()
	if in == 0 {
		return 0, abi.EINVAL
	}
	value, err := proc.Load[abi.Itimerspec](t, in)
	if err != nil {
		return 0, err
	}
	first, firstErr := value.Value.Duration()
	period, periodErr := value.Interval.Duration()
	timer, err := t.Process.POSIXTimer(id)
	if err := cmp.Or(firstErr, periodErr, err); err != nil {
		return 0, err
	}
	old := describeTimer(timer)
	timer.Set(first, period, flags&abi.TIMER_ABSTIME != 0)
	return done(proc.StoreOptional(t, out, old))
}

func timerGettime(t *thread, a *args) (int64, error) {
	id, out := a[0].Int(), a[1].Addr()
	timer, err := t.Process.POSIXTimer(id)
	if err != nil {
		return 0, err
	}
	return done(proc.Store(t, out, describeTimer(timer)))
}

func timerGetoverrun(t *thread, a *args) (int64, error) {
	id := a[0].Int()
	timer, err := t.Process.POSIXTimer(id)
	if err != nil {
		return 0, err
	}
	return int64(timer.Overrun()), nil
}

func timerDelete(t *thread, a *args) (int64, error) {
	id := a[0].Int()
	timer, err := t.Process.POSIXTimer(id)
	if err != nil {
		return 0, err
	}
	timer.Delete()
	return 0, nil
}

package syscall

import (
	"time"

	"tidemark/abi"
	"tidemark/proc"
)

// The timers that send a signal.

func alarm(t *thread, a *args) (int64, error) {
	seconds := uint32(a[0])
	left, _ := t.Process.Timer(abi.ITIMER_REAL)
	t.Process.SetTimer(abi.ITIMER_REAL, time.Duration(seconds)*time.Second, 0)
	if left > 0 { // 0 would say that there was none
		left = max(left.Round(time.Second), time.Second)
	}
	return int64(left / time.Second), nil
}

func readTimer(t *thread, which int) (abi.Itimerval, error) {
	if which < abi.ITIMER_REAL || which > abi.ITIMER_PROF {
		return abi.Itimerval{}, abi.EINVAL
	}
	left, period := t.Process.Timer(which)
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
	t.Process.SetTimer(which, first, period)
	return done(proc.StoreOptional(t, out, old))
}

package syscall

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

// Clocks and sleeping. A deadline is a time on the scheduler's clock, which counts from boot.

type interval interface {
	abi.Timespec | abi.Timeval
	Duration() (time.Duration, error)
}

// duration reads the T at addr.
func duration[T interval](t *thread, addr mm.Addr) (time.Duration, error) {
	v, err := proc.Load[T](t, addr)
	if err != nil {
		return 0, err
	}
	return v.Duration()
}

// after turns a timeout into a deadline. NULL waits for ever.
func after[T interval](t *thread, timeout mm.Addr) (time.Duration, error) {
	if timeout == 0 {
		return sched.Forever, nil
	}
	d, err := duration[T](t, timeout)
	return t.Kernel.Sched.Now() + d, err
}

func remaining(t *thread, deadline time.Duration) time.Duration {
	return max(deadline-t.Kernel.Sched.Now(), 0)
}

// epoch returns what a clock read at boot. The clock runs at the same rate as the scheduler's.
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
	if isCPUClock(clock) {
		return readCPUClock(t, clock)
	}
	start, err := epoch(t, clock)
	return start + t.Kernel.Sched.Now(), err
}

func clockGettime(t *thread, a *args) (int64, error) {
	clock, out := a[0].Int(), a[1].Addr()
	now, err := readClock(t, clock)
	if err != nil {
		return 0, err
	}
	return done(proc.Store(t, out, abi.ToTimespec(now)))
}

func clockGetres(t *thread, a *args) (int64, error) {
	clock, out := a[0].Int(), a[1].Addr()
	if _, err := readClock(t, clock); err != nil {
		return 0, err
	}
	return done(proc.StoreOptional(t, out, abi.Timespec{Nsec: 1}))
}

func gettimeofday(t *thread, a *args) (int64, error) {
	timeOut, zoneOut := a[0].Addr(), a[1].Addr()
	if err := proc.StoreOptional(t, timeOut, abi.ToTimeval(t.Kernel.Realtime())); err != nil {
		return 0, err
	}
	var utc [2]int32 // no offset, and no summer time
	return done(proc.StoreOptional(t, zoneOut, utc))
}

func timeOfDay(t *thread, a *args) (int64, error) {
	out := a[0].Addr()
	seconds := int64(t.Kernel.Realtime() / time.Second)
	return seconds, proc.StoreOptional(t, out, seconds)
}

// sleepUntil returns nil when the deadline comes, or EINTR.
func sleepUntil(t *thread, deadline time.Duration) error {
	for {
		switch t.Wait(nil, deadline) {
		case abi.ETIMEDOUT:
			return nil
		case abi.EINTR:
			return abi.EINTR
		}
	}
}

func nanosleep(t *thread, a *args) (int64, error) {
	in, leftOut := a[0], a[1]
	return forward(clockNanosleep, t, abi.CLOCK_MONOTONIC, 0, in, leftOut)
}

func clockNanosleep(t *thread, a *args) (int64, error) {
	clock, flags, in, leftOut := a[0].Int(), a[1].Int(), a[2].Addr(), a[3].Addr()
	now, err := readClock(t, clock)
	switch {
	case err != nil:
		return 0, err
	case clock == abi.CLOCK_THREAD_CPUTIME_ID:
		return 0, abi.EOPNOTSUPP
	case isOwnThreadClock(t, clock):
		return 0, abi.EINVAL
	}
	due, err := duration[abi.Timespec](t, in)
	if err != nil {
		return 0, err
	}
	absolute := flags&abi.TIMER_ABSTIME != 0
	if !absolute {
		due += now
	}

	left, err := sleepOnClock(t, clock, due)
	if err == abi.EINTR && !absolute {
		if err := proc.StoreOptional(t, leftOut, abi.ToTimespec(left)); err != nil {
			return 0, err
		}
	}
	return 0, err
}

// sleepOnClock waits until clock reads due, and returns what is left if it fails.
func sleepOnClock(t *thread, clock int, due time.Duration) (time.Duration, error) {
	start, err := epoch(t, clock)
	if err != nil {
		return sleepOnCPUClock(t, clock, due)
	}
	err = sleepUntil(t, due-start)
	return remaining(t, due-start), err
}

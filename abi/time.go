package abi

import (
	"math"
	"time"
)

// Clocks and timers.
const (
	CLOCK_REALTIME           = 0
	CLOCK_MONOTONIC          = 1
	CLOCK_PROCESS_CPUTIME_ID = 2
	CLOCK_THREAD_CPUTIME_ID  = 3
	CLOCK_MONOTONIC_RAW      = 4
	CLOCK_REALTIME_COARSE    = 5
	CLOCK_MONOTONIC_COARSE   = 6
	CLOCK_BOOTTIME           = 7
	TIMER_ABSTIME            = 1
	ITIMER_REAL              = 0
	ITIMER_VIRTUAL           = 1
	ITIMER_PROF              = 2
)

// ClockTick is the unit of times(2) and of the times in /proc.
const ClockTick = 10 * time.Millisecond

// Tms is struct tms, in ClockTicks.
type Tms struct{ User, System, ChildrenUser, ChildrenSystem int64 }

// Timespec is struct timespec.
type Timespec struct{ Sec, Nsec int64 }

// Timeval is struct timeval.
type Timeval struct{ Sec, Usec int64 }

// Itimerval is struct itimerval.
type Itimerval struct{ Interval, Value Timeval }

// ToTimespec converts d to a Timespec. d may be negative, which represents a time before 1970.
func ToTimespec(d time.Duration) Timespec {
	t := Timespec{Sec: int64(d / time.Second), Nsec: int64(d % time.Second)}
	if t.Nsec < 0 {
		t.Sec = t.Sec - 1
		t.Nsec = t.Nsec + 1e9
	}
	return t
}

// ToTimeval converts d, rounding down.
func ToTimeval(d time.Duration) Timeval {
	return Timeval{Sec: int64(d / time.Second), Usec: int64(d % time.Second / time.Microsecond)}
}

// Duration converts t. It caps the result at about 146 years, so that adding two results cannot overflow.
func (t Timespec) Duration() (time.Duration, error) {
	if t.Sec < 0 || t.Nsec < 0 || t.Nsec >= 1e9 {
		return 0, EINVAL
	}
	const most = math.MaxInt64/2/1_000_000_000 - 1
	return time.Duration(min(t.Sec, most)*1e9 + t.Nsec), nil
}

// Duration converts t as [Timespec.Duration] does.
func (t Timeval) Duration() (time.Duration, error) {
	if t.Usec < 0 || t.Usec >= 1e6 {
		return 0, EINVAL
	}
	return Timespec{Sec: t.Sec, Nsec: t.Usec * 1000}.Duration()
}

// Itimerspec is struct itimerspec.
type Itimerspec struct{ Interval, Value Timespec }

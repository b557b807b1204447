package syscall

import (
	"cmp"
	"time"

	"tidemark/abi"
	"tidemark/proc"
	"tidemark/sched"
)

// A clock of CPU time can be named by a negative number, which libc makes:
//
//	| the id, with every bit flipped | is it a thread's? | which time: 2 bits |
const (
	cpuClockKinds    = 3
	cpuClockUserOnly = 1
	cpuClockOfThread = 1 << 2
	cpuClockIDShift  = 3
)

func isCPUClock(clock int) bool {
	return clock < 0 || clock == abi.CLOCK_PROCESS_CPUTIME_ID || clock == abi.CLOCK_THREAD_CPUTIME_ID
}

// decodeCPUClock returns a clock and the process that it belongs to. It fails with EINVAL if there is no such process, or for
// a thread of another process.
func decodeCPUClock(t *thread, number int) (*proc.Process, proc.Clock, error) {
	switch number {
	case abi.CLOCK_PROCESS_CPUTIME_ID:
		return t.Process, proc.Clock{CPU: true}, nil
	case abi.CLOCK_THREAD_CPUTIME_ID:
		return t.Process, proc.Clock{CPU: true, Thread: t}, nil
	}
	id := ^(number >> cpuClockIDShift)
	kind := number & cpuClockKinds
	clock := proc.Clock{CPU: true, UserOnly: kind == cpuClockUserOnly}
	owner := t.Process
	if number&cpuClockOfThread != 0 {
		clock.Thread = t.Kernel.Thread(cmp.Or(id, t.ID))
		if clock.Thread == nil || clock.Thread.Process != owner {
			return nil, clock, abi.EINVAL
		}
	} else if id != 0 && id != t.ID {
		owner = t.Kernel.Process(id)
	}
	if owner == nil || kind == cpuClockKinds {
		return nil, clock, abi.EINVAL
	}
	return owner, clock, nil
}

func readCPUClock(t *thread, number int) (time.Duration, error) {
	owner, clock, err := decodeCPUClock(t, number)
	if err != nil {
		return 0, err
	}
	return owner.ReadClock(clock), nil
}

// sleepOnCPUClock waits until a clock of CPU time reads due, and returns what is left if it fails.
// Such a clock runs no faster than all the CPUs together.
func sleepOnCPUClock(t *thread, clock int, due time.Duration) (time.Duration, error) {
	for {
		now, err := readCPUClock(t, clock)
		if err != nil || now >= due {
			return 0, err
		}
		soonest := (due - now) / time.Duration(t.Kernel.Sched.CPUs().Len())
		if err := sleepUntil(t, t.Kernel.Sched.Now()+max(soonest, sched.TimeSlice)); err != nil {
			return due - now, err
		}
	}
}

// isOwnThreadClock reports whether a negative number names t's own clock, which would stand still while t slept.
func isOwnThreadClock(t *thread, clock int) bool {
	id := ^(clock >> cpuClockIDShift)
	return clock < 0 && clock&cpuClockOfThread != 0 && (id == 0 || id == t.ID)
}

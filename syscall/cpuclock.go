package syscall

import (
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

// readCPUClock fails with EINVAL if the clock is nobody's, or another process's thread's.
func readCPUClock(t *thread, clock int) (time.Duration, error) {
	switch clock {
	case abi.CLOCK_PROCESS_CPUTIME_ID:
		return t.Process.Usage().CPU, nil
	case abi.CLOCK_THREAD_CPUTIME_ID:
		return t.Usage().CPU, nil
	}
	used, found := usageOf(t, ^(clock >> cpuClockIDShift), clock&cpuClockOfThread != 0)
	switch kind := clock & cpuClockKinds; {
	case !found || kind == cpuClockKinds:
		return 0, abi.EINVAL
	case kind == cpuClockUserOnly:
		return used.User(), nil
	}
	return used.CPU, nil
}

func usageOf(t *thread, id int, ofThread bool) (proc.Usage, bool) {
	if ofThread {
		target := t
		if id != 0 {
			target = t.Kernel.Thread(id)
		}
		if target == nil || target.Process != t.Process {
			return proc.Usage{}, false
		}
		return target.Usage(), true
	}
	target := t.Process
	if id != 0 && id != t.ID {
		target = t.Kernel.Process(id)
	}
	if target == nil {
		return proc.Usage{}, false
	}
	return target.Usage(), true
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
		if err := sleepUntil(t, t.Kernel.Sched.Now()+max(soonest, sched.Slice)); err != nil {
			return due - now, err
		}
	}
}

// isOwnThreadClock reports whether a negative number names t's own clock, which would stand still while t slept.
func isOwnThreadClock(t *thread, clock int) bool {
	id := ^(clock >> cpuClockIDShift)
	return clock < 0 && clock&cpuClockOfThread != 0 && (id == 0 || id == t.ID)
}

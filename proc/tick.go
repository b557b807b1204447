package proc

import (
	"math"
	"time"

	"tidemark/abi"
)

// Reading the clock at every system call would cost more than most calls do. So, as on Linux, a thread's CPU time is divided
// into user and system time by sampling: each timer interrupt, or tick, notes which mode the thread was in.

// samples count those ticks.
type samples struct {
	// The kernel runs with interrupts disabled. So a tick that becomes due in the kernel is taken on the return to user mode,
	// before the program has run even one instruction.
	leftKernelAt uint64 // the address of that instruction
	leftAfter    uint64 // the vector of the trap that the kernel had handled

	all, inKernel int64
	user, system  time.Duration // as last reported, so that neither ever decreases
}

// leaveKernel records where a thread is about to resume. regs are the registers of its last trap.
func (s *samples) leaveKernel(regs *abi.Regs) {
	s.leftKernelAt = regs.IP
	s.leftAfter = regs.Vector
}

// cameDueInKernel reports whether a tick that found a thread at ip belongs to the thread's last system call or page fault.
func (s *samples) cameDueInKernel(ip uint64) bool {
	return ip == s.leftKernelAt && !isInterrupt(s.leftAfter)
}

func isInterrupt(vector uint64) bool { return vector >= FirstInterrupt && vector != SyscallVector }

func (s *samples) add(inKernel bool) {
	s.all++
	if inKernel {
		s.inKernel++
	}
}

func (s *samples) systemPart(total time.Duration) time.Duration {
	if s.all > 0 {
		estimate := time.Duration(float64(total) * float64(s.inKernel) / float64(s.all))
		s.system = max(s.system, min(estimate, total-s.user))
	}
	s.user = total - s.system
	return s.system
}

// tick does the accounting for a timer interrupt.
func (t *Thread) tick() { t.countTick(t.samples.cameDueInKernel(t.Regs.IP)) }

// countTick counts one tick as system time if inKernel is true, and otherwise as user time.
func (t *Thread) countTick(inKernel bool) {
	t.samples.add(inKernel)
	t.Kernel.cpuSamples[t.CPU()].add(inKernel)
	t.checkCPUTimers()
	t.Kernel.updateLoad()
}

// A loadAverage is how many threads wanted a CPU or were waiting for a disk, over about 1, 5 and 15 minutes.
type loadAverage struct {
	values  [3]float64
	updated time.Duration
}

// updateLoad takes a sample if one is due. Any samples that were missed were due while the machine was idle.
func (k *Kernel) updateLoad() {
	const period = 5 * time.Second
	due := (k.Sched.Now() - k.load.updated) / period
	if due == 0 {
		return
	}
	k.load.updated += due * period
	runnable, blocked := k.ActiveThreads()
	for i, span := range [...]time.Duration{time.Minute, 5 * time.Minute, 15 * time.Minute} {
		kept := math.Exp(-period.Seconds() / span.Seconds())
		k.load.values[i] = k.load.values[i]*math.Pow(kept, float64(due)) + float64(runnable+blocked)*(1-kept)
	}
}

// ActiveThreads counts the threads that are running or ready, and those that are waiting for a disk.
func (k *Kernel) ActiveThreads() (runnable, blocked int) {
	for _, t := range k.threads {
		if t.WaitsForDisk() {
			blocked++
		} else if !t.Sleeping() {
			runnable++
		}
	}
	return runnable, blocked
}

// Load returns the three averages, and how many threads want a CPU now.
func (k *Kernel) Load() (averages [3]float64, now int) {
	k.updateLoad()
	now, _ = k.ActiveThreads()
	return k.load.values, now
}

package sched

import "tidemark/abi"

// Symmetric multiprocessing (SMP). One big kernel lock protects the whole kernel. Go's runtime still sees only one thread,
// which runs on whichever CPU holds the lock. So a function that leaves the kernel, to run a program or to halt, returns when
// any CPU enters the kernel. That may not be the CPU that left:
//
//	CPU 0:  task A ── leaves ─────────── A's program ──────────── traps ── task A
//	                        \                                            /
//	CPU 1:  B's program ── traps ── task B ── leaves ── B's program ──────────────
//
// Task A then suspends itself, and the scheduler resumes task B, whose own function call now appears to return. balance.go
// decides which CPU each task is on.

// SMP is what a machine with more than one CPU adds to Machine.
type SMP interface {
	Count() int
	// Current returns the CPU that is running the kernel.
	Current() abi.CPU
	// Interrupt sends another CPU an inter-processor interrupt (IPI), and returns at once.
	Interrupt(abi.CPU)
	// Await returns when a CPU is no longer in ring 3.
	Await(abi.CPU)
}

// NewSMP is New for a machine with several CPUs, all but one of which are halted.
func NewSMP(m Machine, smp SMP) *Scheduler {
	s := &Scheduler{machine: m, smp: smp, cpus: make([]cpu, smp.Count())}
	for i := range s.cpus {
		s.cpus[i].id = abi.CPU(i)
	}
	s.updateCurrentCPU()
	return s
}

// CPUs returns all the CPUs.
func (s *Scheduler) CPUs() abi.CPUSet { return abi.FirstCPUs(len(s.cpus)) }

// CurrentCPU returns the CPU that is running the kernel.
func (s *Scheduler) CurrentCPU() abi.CPU { return s.current.id }

// CPU returns the CPU that t is running on, is queued on, or last ran on.
func (t *Task) CPU() abi.CPU { return t.cpu.id }

// updateCurrentCPU finds out which CPU has entered the kernel.
func (s *Scheduler) updateCurrentCPU() {
	if s.smp != nil {
		s.current = &s.cpus[s.smp.Current()]
	}
}

// WaitForKernelLock is called after a function in which t's CPU left the kernel, and so released the big kernel lock. It returns
// when that CPU holds the lock again.
func (t *Task) WaitForKernelLock() {
	t.sched.updateCurrentCPU()
	if t.sched.current != t.cpu {
		t.state = leftKernel
		t.coroutine.suspend()
	}
}

// yieldKernelLock releases the big kernel lock for a moment, in the middle of a long system call.
func (t *Task) yieldKernelLock() {
	s := t.sched
	if s.smp != nil {
		s.machine.SetAlarm(0)
		s.machine.Halt()
		t.WaitForKernelLock()
	}
}

// InterruptAndWait forces t to enter the kernel at once, if it is running in user mode on another CPU.
func (t *Task) InterruptAndWait() {
	if t.isRunning() && t.cpu != t.sched.current {
		t.sched.smp.Interrupt(t.cpu.id)
		t.sched.smp.Await(t.cpu.id)
	}
}

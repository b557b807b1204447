package sched

import "tidemark/abi"

// Several CPUs. One lock guards the kernel, and to Go there is still one thread: it runs
// on whichever CPU has the lock. So a call that leaves the kernel, to run a program or to
// halt, returns when any CPU comes in. That may not be the one that left:
//
//	CPU 0:  task A ── leaves ─────────── A's program ──────────── traps ── task A
//	                        \                                            /
//	CPU 1:  B's program ── traps ── task B ── leaves ── B's program ──────────────
//
// A then stands aside, and the scheduler resumes B, whose own call now seems to return.
// balance.go decides which CPU a task is on.

// SMP is what a machine with more than one CPU adds to Machine.
type SMP interface {
	Count() int
	// Current returns the CPU that is in the kernel.
	Current() abi.CPU
	// Interrupt sends another CPU an interrupt, and returns at once.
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

// CPUs returns all that there are.
func (s *Scheduler) CPUs() abi.CPUSet { return abi.FirstCPUs(len(s.cpus)) }

// CurrentCPU returns the CPU that is in the kernel.
func (s *Scheduler) CurrentCPU() abi.CPU { return s.current.id }

// CPU returns where t is running, or will, or did last.
func (t *Task) CPU() abi.CPU { return t.cpu.id }

// updateCurrentCPU finds out which CPU has come into the kernel.
func (s *Scheduler) updateCurrentCPU() {
	if s.smp != nil {
		s.current = &s.cpus[s.smp.Current()]
	}
}

// WaitForOwnCPU follows a call in which t left the kernel. It returns when t's own CPU is back.
func (t *Task) WaitForOwnCPU() {
	t.sched.updateCurrentCPU()
	if t.sched.current != t.cpu {
		t.state = leftKernel
		t.coroutine.suspend()
	}
}

// yieldKernelLock gives up the lock for a moment, in the middle of a long call.
func (t *Task) yieldKernelLock() {
	s := t.sched
	if s.smp != nil {
		s.machine.SetAlarm(0)
		s.machine.Halt()
		t.WaitForOwnCPU()
	}
}

// InterruptAndWait brings t out of ring 3 at once, if it is running on another CPU. It goes back only after the kernel has seen to it.
func (t *Task) InterruptAndWait() {
	if t.isRunning() && t.cpu != t.sched.current {
		t.sched.smp.Interrupt(t.cpu.id)
		t.sched.smp.Await(t.cpu.id)
	}
}

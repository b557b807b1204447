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
// place.go decides which CPU a task is on.

// Several is what a machine with more than one CPU adds to Machine.
type Several interface {
	Count() int
	// Here returns the CPU that is in the kernel.
	Here() abi.CPU
	// Interrupt sends another CPU an interrupt, and returns at once.
	Interrupt(abi.CPU)
	// Await returns when a CPU is no longer in ring 3.
	Await(abi.CPU)
}

// NewSeveral is New for a machine with several CPUs, all but one of which are halted.
func NewSeveral(m Machine, several Several) *Scheduler {
	s := &Scheduler{machine: m, several: several, cpus: make([]cpu, several.Count())}
	for i := range s.cpus {
		s.cpus[i].id = abi.CPU(i)
	}
	s.noteArrival()
	return s
}

// CPUs returns all that there are.
func (s *Scheduler) CPUs() abi.CPUSet { return abi.FirstCPUs(len(s.cpus)) }

// Here returns the CPU that is in the kernel.
func (s *Scheduler) Here() abi.CPU { return s.here.id }

// CPU returns where t is running, or will, or did last.
func (t *Task) CPU() abi.CPU { return t.cpu.id }

// noteArrival finds out which CPU has come into the kernel.
func (s *Scheduler) noteArrival() {
	if s.several != nil {
		s.here = &s.cpus[s.several.Here()]
	}
}

// Rejoin follows a call in which t left the kernel. It returns when t's own CPU is back.
func (t *Task) Rejoin() {
	t.sched.noteArrival()
	if t.sched.here != t.cpu {
		t.state = outside
		t.worker.suspend()
	}
}

// letOthersIn gives up the lock for a moment, in the middle of a long call.
func (t *Task) letOthersIn() {
	s := t.sched
	if s.several != nil {
		s.machine.SetAlarm(0)
		s.machine.Halt()
		t.Rejoin()
	}
}

// Recall brings t out of ring 3 at once, if it is running on another CPU. It goes back only after the kernel has seen to it.
func (t *Task) Recall() {
	if t.isRunning() && t.cpu != t.sched.here {
		t.sched.several.Interrupt(t.cpu.id)
		t.sched.several.Await(t.cpu.id)
	}
}

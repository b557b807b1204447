package mmtest

import (
	"tidemark/abi"
	"tidemark/mm"
)

// A Failer is the part of a test that a simulated machine reports failures to.
type Failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// CPUs are simulated processors. Each has a TLB that keeps every entry until it is invalidated. CPUs implements shootdown.CPUs.
type CPUs struct {
	Each []CPU

	// Stopping, if it is not nil, is called as a CPU leaves user mode, which is the last moment at which the CPU can use its TLB.
	Stopping func(abi.CPU)

	Interrupted abi.CPUSet // the CPUs that have been interrupted since the test last cleared this set
	Interrupts  int
	RoundTrips  int // how often the kernel has waited for other CPUs. Interrupts that are sent together count once
	Requests    int // how many TLB invalidations the kernel has requested

	t       Failer
	current abi.CPU
}

// A CPU is one simulated processor.
type CPU struct {
	Root mm.Frame // 0 stands for the kernel's own page tables
	TLB  map[mm.Addr]mm.PTE

	inRing3    bool
	ipiPending bool // an inter-processor interrupt (IPI) has been sent, and has not arrived yet
	sentIn     int  // the round trip in which the IPI was sent
	pollsLeft  int  // calls of InRing3 until the IPI arrives, for a kernel that polls
}

// NewCPUs returns n simulated CPUs. The first is in the kernel, and the others are idle.
func NewCPUs(t Failer, n int) *CPUs {
	c := &CPUs{t: t, Each: make([]CPU, n)}
	for i := range c.Each {
		c.Each[i].TLB = map[mm.Addr]mm.PTE{}
	}
	return c
}

// Count implements shootdown.CPUs, as do the methods down to Retire.
func (c *CPUs) Count() int { return len(c.Each) }

// Current returns the CPU that holds the big kernel lock.
func (c *CPUs) Current() abi.CPU { return c.current }

// InRing3 reports whether a CPU is in user mode (ring 3).
func (c *CPUs) InRing3(id abi.CPU) bool {
	cpu := &c.Each[id]
	if cpu.ipiPending {
		cpu.pollsLeft--
		if cpu.pollsLeft == 0 {
			c.Await(id)
		}
	}
	return cpu.inRing3
}

// Interrupt sends an IPI, which has no effect until the kernel waits for it.
func (c *CPUs) Interrupt(id abi.CPU) {
	const polls = 20
	if id == c.current {
		c.t.Helper()
		c.t.Fatalf("CPU %d interrupted itself", id)
	}
	c.Interrupted |= id.Set()
	c.Interrupts++
	if cpu := &c.Each[id]; cpu.inRing3 && !cpu.ipiPending {
		cpu.ipiPending = true
		cpu.sentIn = c.RoundTrips
		cpu.pollsLeft = polls
	}
}

// Await lets a CPU take its interrupt.
func (c *CPUs) Await(id abi.CPU) {
	cpu := &c.Each[id]
	if cpu.inRing3 && !cpu.ipiPending {
		c.t.Helper()
		c.t.Fatalf("the kernel waits for CPU %d to leave user mode, but has not sent it an interrupt", id)
	}
	if cpu.ipiPending && cpu.sentIn == c.RoundTrips {
		c.RoundTrips++
	}
	c.Trap(id)
}

// Invalidate removes a page's entry from the current CPU's TLB.
func (c *CPUs) Invalidate(root mm.Frame, addr mm.Addr) {
	c.Requests++
	if own := &c.Each[c.current]; own.Root == root {
		delete(own.TLB, addr.PageDown())
	}
}

// InvalidateAll flushes the current CPU's whole TLB.
func (c *CPUs) InvalidateAll(root mm.Frame) {
	c.Requests++
	if own := &c.Each[c.current]; own.Root == root {
		clear(own.TLB)
	}
}

// Retire makes the current CPU stop using root.
func (c *CPUs) Retire(root mm.Frame) {
	if c.Each[c.current].Root == root {
		c.load(0)
	}
}

// The remaining methods are for the test, which acts as the scheduler and the user programs.

// Trap brings a CPU out of user mode, to wait for the big kernel lock.
func (c *CPUs) Trap(id abi.CPU) {
	cpu := &c.Each[id]
	if cpu.inRing3 && c.Stopping != nil {
		c.Stopping(id)
	}
	cpu.inRing3 = false
	cpu.ipiPending = false
}

// Enter gives a CPU the big kernel lock. The previous holder must have left the kernel, through Run or Idle.
func (c *CPUs) Enter(id abi.CPU) {
	c.Trap(id)
	c.current = id
}

// Run sends the current CPU to user mode, in the address space with the given root.
func (c *CPUs) Run(root mm.Frame) {
	c.load(root)
	c.Each[c.current].inRing3 = true
}

// Idle halts the current CPU.
func (c *CPUs) Idle() { c.load(0) }

// Running returns the CPUs that are in user mode in the address space with the given root.
func (c *CPUs) Running(root mm.Frame) (set abi.CPUSet) {
	for id, cpu := range c.Each {
		if cpu.inRing3 && cpu.Root == root {
			set |= abi.CPU(id).Set()
		}
	}
	return set
}

func (c *CPUs) load(root mm.Frame) {
	if own := &c.Each[c.current]; own.Root != root {
		own.Root = root
		clear(own.TLB)
	}
}

package mmtest

import (
	"tidemark/abi"
	"tidemark/mm"
)

// A Failer is the part of a test that a pretend machine complains to.
type Failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// CPUs are several pretend processors, each with a TLB that forgets nothing unless it must. They implement shootdown.CPUs.
type CPUs struct {
	Each []CPU

	// Stopping, if it is not nil, is called as a CPU leaves ring 3: the last moment at which it can use its TLB.
	Stopping func(abi.CPU)

	Interrupted abi.CPUSet // all that have been, since a test cleared this
	Interrupts  int
	RoundTrips  int // times that the kernel has stood waiting. Interrupts that travel together take one
	Requests    int // to invalidate

	t       Failer
	current abi.CPU
}

// A CPU is one of them.
type CPU struct {
	Root mm.Frame // 0 stands for the kernel's own tables
	TLB  map[mm.Addr]mm.PTE

	inRing3   bool
	called    bool // an interrupt is on its way
	calledIn  int  // the round trip in which that was sent
	looksLeft int  // until it arrives, for a kernel that keeps looking
}

// NewCPUs returns n of them. The first is in the kernel, and the others are idle.
func NewCPUs(t Failer, n int) *CPUs {
	c := &CPUs{t: t, Each: make([]CPU, n)}
	for i := range c.Each {
		c.Each[i].TLB = map[mm.Addr]mm.PTE{}
	}
	return c
}

// Count implements shootdown.CPUs, as do the methods down to Retire.
func (c *CPUs) Count() int { return len(c.Each) }

// Current returns the CPU that has the kernel's lock.
func (c *CPUs) Current() abi.CPU { return c.current }

// InRing3 reports whether a CPU is running a program.
func (c *CPUs) InRing3(id abi.CPU) bool {
	cpu := &c.Each[id]
	if cpu.called {
		cpu.looksLeft--
		if cpu.looksLeft == 0 {
			c.Await(id)
		}
	}
	return cpu.inRing3
}

// Interrupt has no effect until the kernel waits for one.
func (c *CPUs) Interrupt(id abi.CPU) {
	const looks = 20
	if id == c.current {
		c.t.Helper()
		c.t.Fatalf("CPU %d interrupted itself", id)
	}
	c.Interrupted |= id.Set()
	c.Interrupts++
	if cpu := &c.Each[id]; cpu.inRing3 && !cpu.called {
		cpu.called = true
		cpu.calledIn = c.RoundTrips
		cpu.looksLeft = looks
	}
}

// Await lets a CPU take its interrupt.
func (c *CPUs) Await(id abi.CPU) {
	cpu := &c.Each[id]
	if cpu.inRing3 && !cpu.called {
		c.t.Helper()
		c.t.Fatalf("the kernel waits for CPU %d to leave ring 3, and has not interrupted it", id)
	}
	if cpu.called && cpu.calledIn == c.RoundTrips {
		c.RoundTrips++
	}
	c.Trap(id)
}

// Invalidate drops a page from the TLB of the CPU here.
func (c *CPUs) Invalidate(root mm.Frame, addr mm.Addr) {
	c.Requests++
	if own := &c.Each[c.current]; own.Root == root {
		delete(own.TLB, addr.PageDown())
	}
}

// InvalidateAll empties it.
func (c *CPUs) InvalidateAll(root mm.Frame) {
	c.Requests++
	if own := &c.Each[c.current]; own.Root == root {
		clear(own.TLB)
	}
}

// Retire makes the CPU here stop using root.
func (c *CPUs) Retire(root mm.Frame) {
	if c.Each[c.current].Root == root {
		c.load(0)
	}
}

// The rest is for the test, which plays the scheduler and the programs.

// Trap brings a CPU out of ring 3, to wait for the lock.
func (c *CPUs) Trap(id abi.CPU) {
	cpu := &c.Each[id]
	if cpu.inRing3 && c.Stopping != nil {
		c.Stopping(id)
	}
	cpu.inRing3 = false
	cpu.called = false
}

// Enter gives a CPU the lock. The one that had it must have been sent away, with Run or Idle.
func (c *CPUs) Enter(id abi.CPU) {
	c.Trap(id)
	c.current = id
}

// Run sends the CPU here to ring 3, under root.
func (c *CPUs) Run(root mm.Frame) {
	c.load(root)
	c.Each[c.current].inRing3 = true
}

// Idle halts it.
func (c *CPUs) Idle() { c.load(0) }

// Running returns the CPUs that are in ring 3 under root.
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

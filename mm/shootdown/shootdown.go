package shootdown

import (
	"slices"

	"tidemark/abi"
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// TLBs are the TLBs of all the CPUs, acting as one pagetable.MMU. Linux does this in arch/x86/mm/tlb.c. xv6 needs no
// shootdown, because a process has only one thread.
type TLBs struct {
	cpus CPUs
	each []tlb // by CPU
}

// A tlb is what we know of one CPU's TLB.
type tlb struct {
	root     frame.Number // the address space that the CPU ran last
	stale    []page.Addr  // the pages that it must invalidate before it runs that address space again
	allStale bool         // there were too many to list
}

// For more pages than this, flushing the whole TLB is cheaper than invalidating each page.
const maxStale = 32

// New returns the TLBs of CPUs that have not yet run a program.
func New(cpus CPUs) *TLBs {
	return &TLBs{cpus: cpus, each: make([]tlb, cpus.Count())}
}

// mayCache reports whether some other CPU, c, may have translations of root.
func (t *TLBs) mayCache(c abi.CPU, root frame.Number) bool {
	return c != t.cpus.Current() && t.each[c].root == root
}

// Stop is called before the page table at root changes. It interrupts every CPU that is running that address space in user
// mode, waits for them to enter the kernel, and returns them.
func (t *TLBs) Stop(root frame.Number) (stopped abi.CPUSet) {
	for c := range abi.CPU(len(t.each)) {
		if t.mayCache(c, root) && t.cpus.InRing3(c) {
			t.cpus.Interrupt(c)
			stopped |= c.Set()
		}
	}
	// Wait only after sending every IPI, so that the CPUs respond in parallel.
	for c := range stopped.All() {
		t.cpus.Await(c)
	}
	return stopped
}

// Invalidate implements pagetable.MMU. The current CPU invalidates the page now, and the others do so in Resume.
func (t *TLBs) Invalidate(root frame.Number, addr page.Addr) {
	t.cpus.Invalidate(root, addr)
	for c := range abi.CPU(len(t.each)) {
		if t.mayCache(c, root) {
			t.each[c].note(addr)
		}
	}
}

func (b *tlb) note(addr page.Addr) {
	if slices.Contains(b.stale, addr) {
		return
	}
	if len(b.stale) == maxStale {
		b.allStale = true
		return
	}
	b.stale = append(b.stale, addr)
}

// InvalidateAll implements pagetable.MMU, in the same way.
func (t *TLBs) InvalidateAll(root frame.Number) {
	t.cpus.InvalidateAll(root)
	for c := range abi.CPU(len(t.each)) {
		if t.mayCache(c, root) {
			t.each[c].allStale = true
		}
	}
}

// Retire implements pagetable.MMU. The address space has no threads left, so no other CPU is using it.
func (t *TLBs) Retire(root frame.Number) { t.cpus.Retire(root) }

// Resume is called before the current CPU runs root in user mode. It invalidates the pages that other CPUs have changed
// since this CPU last did so.
func (t *TLBs) Resume(root frame.Number) {
	own := &t.each[t.cpus.Current()]
	switch {
	case own.root != root:
		// Switching to another address space flushes the TLB.
	case own.allStale:
		t.cpus.InvalidateAll(root)
	default:
		for _, addr := range own.stale {
			t.cpus.Invalidate(root, addr)
		}
	}
	*own = tlb{root: root, stale: own.stale[:0]}
}

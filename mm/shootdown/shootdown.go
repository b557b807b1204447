package shootdown

import (
	"slices"

	"tidemark/abi"
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// TLBs are the TLBs of all the CPUs, acting as one pagetable.MMU.
type TLBs struct {
	cpus CPUs
	each []tlb // by CPU
}

// A tlb is what we know of one CPU's TLB.
type tlb struct {
	root     frame.Number // of the space that the CPU ran last
	stale    []page.Addr  // the pages that it must forget before it runs that space again
	allStale bool         // there were too many to list
}

// Past this many pages, emptying a TLB and filling it again is cheaper than naming each.
const maxStale = 32

// New returns the TLBs of CPUs that have yet to run a program.
func New(cpus CPUs) *TLBs {
	return &TLBs{cpus: cpus, each: make([]tlb, cpus.Count())}
}

// mayCache reports whether some other CPU, c, may have translations of root.
func (t *TLBs) mayCache(c abi.CPU, root frame.Number) bool {
	return c != t.cpus.Current() && t.each[c].root == root
}

// Stop comes before root's tables change. It brings out of ring 3 every CPU that is running there, and returns them.
func (t *TLBs) Stop(root frame.Number) (stopped abi.CPUSet) {
	for c := range abi.CPU(len(t.each)) {
		if t.mayCache(c, root) && t.cpus.InRing3(c) {
			t.cpus.Interrupt(c)
			stopped |= c.Set()
		}
	}
	// Wait only now, so that the interrupts travel together.
	for c := range stopped.All() {
		t.cpus.Await(c)
	}
	return stopped
}

// Invalidate implements pagetable.MMU. This CPU forgets the page now, and the others when they Resume.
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

// Retire implements pagetable.MMU. The space has no threads left, so no other CPU is using it.
func (t *TLBs) Retire(root frame.Number) { t.cpus.Retire(root) }

// Resume comes before this CPU runs root in ring 3. It forgets what the others have changed since it was last there.
func (t *TLBs) Resume(root frame.Number) {
	own := &t.each[t.cpus.Current()]
	switch {
	case own.root != root:
		// Going to another space empties the TLB.
	case own.allStale:
		t.cpus.InvalidateAll(root)
	default:
		for _, addr := range own.stale {
			t.cpus.Invalidate(root, addr)
		}
	}
	*own = tlb{root: root, stale: own.stale[:0]}
}

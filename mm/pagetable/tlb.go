package pagetable

import (
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// A TLB keeps the CPU's translation lookaside buffer, its cache of PTEs, consistent with one address space. Linux's
// counterpart is mmu_gather. xv6 flushes the whole TLB at each switch.
//
// The CPU does not notice when a PTE changes in memory. Unless the kernel invalidates the cached copy, a program can keep
// using a frame that now belongs to someone else. So every change to a PTE's frame or permissions goes through Set, and a
// series of changes ends with Flush.
type TLB struct {
	mmu   MMU
	root  frame.Number
	stale int // translations changed since the last Flush
}

// For more pages than this, flushing the whole TLB is cheaper than invalidating each page.
const flushAllAbove = 64

// NewTLB returns the TLB of the address space whose top table is root.
func NewTLB(mmu MMU, root frame.Number) TLB { return TLB{mmu: mmu, root: root} }

// Set changes pte, the PTE for the page at addr. The CPU may keep using the old value until Flush.
func (t *TLB) Set(pte *PTE, addr page.Addr, to PTE) {
	old := *pte
	*pte = to
	if !old.Has(Present) {
		return // the CPU never caches a PTE that is not present
	}
	t.stale++
	if t.stale <= flushAllAbove {
		t.mmu.Invalidate(t.root, addr)
	}
}

// Flush ends a series of changes. Afterwards the CPU uses none of the old PTEs.
func (t *TLB) Flush() {
	if t.stale > flushAllAbove {
		t.mmu.InvalidateAll(t.root)
	}
	t.stale = 0
}

// Flushed reports false if a PTE that the CPU could have cached has been Set since the last Flush. mm's checker calls it.
func (t *TLB) Flushed() bool { return t.stale == 0 }

// Invalidate makes the CPU read the tables again at its next access to addr. It needs no Flush.
func (t *TLB) Invalidate(addr page.Addr) {
	t.mmu.Invalidate(t.root, addr)
}

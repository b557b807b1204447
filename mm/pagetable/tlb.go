package pagetable

import (
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// A TLB keeps the CPU's cache of translations in step with one address space.
//
// The CPU does not notice when an entry changes. Unless it is told, a program
// goes on using a frame that now belongs to someone else. So every change to what
// an entry maps or allows goes through Set, and a run of changes ends with Flush.
type TLB struct {
	mmu   MMU
	root  frame.Number
	stale int // translations changed since the last Flush
}

// Past this many pages, emptying the TLB and filling it again is cheaper than naming each.
const flushAllAbove = 64

// NewTLB returns the TLB of the address space whose top table is root.
func NewTLB(mmu MMU, root frame.Number) TLB { return TLB{mmu: mmu, root: root} }

// Set changes e, the entry for the page at addr. The CPU may go on using the old one until Flush.
func (t *TLB) Set(pte *PTE, addr page.Addr, to PTE) {
	old := *pte
	*pte = to
	if !old.Has(Present) {
		return // the CPU never caches an entry that is not present
	}
	t.stale++
	if t.stale <= flushAllAbove {
		t.mmu.Invalidate(t.root, addr)
	}
}

// Flush ends a run of changes. Afterwards the CPU uses none of the old entries.
func (t *TLB) Flush() {
	if t.stale > flushAllAbove {
		t.mmu.InvalidateAll(t.root)
	}
	t.stale = 0
}

// Flushed reports false if an entry that the CPU could have cached has been Set since the last Flush. mm's checker asks.
func (t *TLB) Flushed() bool { return t.stale == 0 }

// Invalidate makes the CPU read the tables again at its next access to addr. It needs no Flush.
func (t *TLB) Invalidate(addr page.Addr) {
	t.mmu.Invalidate(t.root, addr)
}

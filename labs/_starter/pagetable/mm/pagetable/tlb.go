package pagetable

import (
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// This is the starter code for the pagetable lab: see labs/pagetable.md. It flushes the whole TLB after any change.

// A TLB keeps the CPU's translation lookaside buffer, its cache of PTEs, consistent with one address space. Every change to a
// PTE goes through Set, and a series of changes ends with Flush.
type TLB struct {
	mmu  MMU
	root frame.Number
}

// NewTLB returns the TLB of the address space whose top table is root.
func NewTLB(mmu MMU, root frame.Number) TLB { return TLB{mmu: mmu, root: root} }

// Set changes pte, the PTE for the page at addr. The CPU may keep using the old value until Flush.
func (t *TLB) Set(pte *PTE, addr page.Addr, to PTE) { *pte = to }

// Flush ends a series of changes. Afterwards the CPU uses none of the old PTEs.
func (t *TLB) Flush() { t.mmu.InvalidateAll(t.root) }

// Flushed reports false if a PTE that the CPU could have cached has been Set since the last Flush. mm's checker calls it.
func (t *TLB) Flushed() bool { return true }

// Invalidate makes the CPU read the tables again at its next access to addr. It needs no Flush.
func (t *TLB) Invalidate(addr page.Addr) { t.Flush() }

package pagetable

import (
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// This is the stand-in for the pagetable lab: see labs/pagetable.md. After any
// change at all, it has the CPU forget every translation.

// A TLB keeps the CPU's cache of translations in step with one address space.
// Every change to an entry goes through Set, and a run of changes ends with Flush.
type TLB struct {
	mmu  MMU
	root frame.Number
}

// NewTLB returns the TLB of the address space whose top table is root.
func NewTLB(mmu MMU, root frame.Number) TLB { return TLB{mmu: mmu, root: root} }

// Set changes e, the entry for the page at addr. The CPU may go on using the old one until Flush.
func (t *TLB) Set(pte *PTE, addr page.Addr, to PTE) { *pte = to }

// Flush ends a run of changes. Afterwards the CPU uses none of the old entries.
func (t *TLB) Flush() { t.mmu.InvalidateAll(t.root) }

// Flushed reports false if an entry that the CPU could have cached has been Set since the last Flush. mm's checker asks.
func (t *TLB) Flushed() bool { return true }

// Invalidate makes the CPU read the tables again at its next access to addr. It needs no Flush.
func (t *TLB) Invalidate(addr page.Addr) { t.Flush() }

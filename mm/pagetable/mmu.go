package pagetable

import (
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// An MMU is the memory management unit: the part of the CPU that translates addresses, and caches translations in its TLB. A
// root is the frame of a top-level page table, and so identifies an address space.
type MMU interface {
	// Invalidate removes one page's translation from the TLB, and any cached entries of the tables above it.
	Invalidate(root frame.Number, addr page.Addr)
	// InvalidateAll flushes the whole TLB.
	InvalidateAll(root frame.Number)
	// Retire stops using root, which is about to be freed.
	Retire(root frame.Number)
}

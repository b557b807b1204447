package pagetable

import (
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// An MMU is the part of the CPU that caches translations. A root names an address space.
type MMU interface {
	// Invalidate forgets the translation of one page, and what it has cached of the tables above.
	Invalidate(root frame.Number, addr page.Addr)
	// InvalidateAll forgets every translation.
	InvalidateAll(root frame.Number)
	// Retire stops using root, which is about to be freed.
	Retire(root frame.Number)
}

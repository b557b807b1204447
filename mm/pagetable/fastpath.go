package pagetable

import (
	"unsafe"

	"tidemark/mm/page"
)

// Support for mm's fast paths, which avoid a page-table walk and a function call for each page.

// Run returns the PTEs for the start of r, as far as they lie in one page table, and the range of pages that they map. If a
// page table is missing, it returns nil, and the part of r that the missing table would cover.
func (t *Tree) Run(r page.Range) ([]PTE, page.Range) {
	pte := &t.root
	for l := t.height; l > 0; l-- {
		if !pte.Has(Present) {
			return nil, r.Clip(l.Around(r.Start))
		}
		pte = &t.below(*pte)[(l - 1).Index(r.Start)]
	}
	part := r.Clip(Level(1).Around(r.Start))
	return unsafe.Slice(pte, part.Pages()), part
}

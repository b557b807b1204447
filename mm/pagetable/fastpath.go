package pagetable

import (
	"unsafe"

	"tidemark/mm/page"
)

// For mm's shortcuts, which cannot afford a walk or a call for each page.

// Run returns the entries of as much of the start of r as one table covers, and which pages
// that is. If a table is missing, the entries are nil, and the pages are all that it would cover.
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

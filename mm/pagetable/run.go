package pagetable

import (
	"unsafe"

	"tidemark/mm/page"
)

// Run returns the entries for as much of the start of r as one table covers, and the pages that that is.
// The entries are nil if the table is missing. It is for work that cannot afford a walk for each page.
func (t *Tree) Run(r page.Range) ([]Entry, page.Range) {
	part := r.Clip(Level(1).Around(r.Start))
	first := t.Lookup(r.Start)
	if first == nil {
		return nil, part
	}
	return unsafe.Slice(first, part.Pages()), part
}

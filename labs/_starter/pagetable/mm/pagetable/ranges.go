package pagetable

import (
	"iter"

	"tidemark/mm/page"
)

// This is the starter code for the pagetable lab: see labs/pagetable.md. It reads every PTE of every table,
// however small the range is.

// PTEs yields, in order, each page in r whose PTE is not empty, and that PTE. During the loop the caller may change PTEs and
// add tables, but must not free a table.
func (t *Tree) PTEs(r page.Range) iter.Seq2[page.Addr, *PTE] {
	return func(yield func(page.Addr, *PTE) bool) {
		if t.height == 0 && t.root != 0 && r.Contains(0) {
			yield(0, &t.root)
		}
		for info := range t.Tables() {
			if info.Level != 1 {
				continue
			}
			table := t.below(ForFrame(info.Frame, 0))
			for i := range table {
				addr := info.Start.Plus(page.Count(i))
				if table[i] != 0 && r.Contains(addr) && !yield(addr, &table[i]) {
					return
				}
			}
		}
	}
}

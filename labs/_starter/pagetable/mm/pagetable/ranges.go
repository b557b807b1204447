package pagetable

import (
	"iter"

	"tidemark/mm/page"
)

// This is the stand-in for the pagetable lab: see labs/pagetable.md. However
// small the range, it reads every entry of every table.

// PTEs yields each page in r whose entry is not empty, with that entry, in order.
// The caller may change entries and add tables meanwhile, but not free any.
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

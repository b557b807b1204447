package pagetable

import (
	"iter"

	"tidemark/mm/page"
)

// Work on a range of pages skips the tables that are missing. So its cost
// follows what was touched, and unmapping an untouched terabyte is quick.

// PTEs yields each page in r whose entry is not empty, with that entry, in order.
// The caller may change entries and add tables meanwhile, but not free any.
func (t *Tree) PTEs(r page.Range) iter.Seq2[page.Addr, *PTE] {
	return func(yield func(page.Addr, *PTE) bool) {
		if t.root != 0 && !r.Empty() {
			t.visit(&t.root, t.height, r, yield)
		}
	}
}

// visit does Entries' work below e, an entry at level l that covers all of r and
// is not empty. It reports false if the caller's loop has stopped.
func (t *Tree) visit(pte *PTE, l Level, r page.Range, yield func(page.Addr, *PTE) bool) bool {
	if l == 0 {
		return yield(r.Start, pte)
	}
	table := t.below(*pte)
	if l == 1 {
		return visitPages(table, r, yield)
	}
	start := l.Around(r.Start).Start
	lower := l - 1
	last := lower.Index(r.End - 1)
	for i := lower.Index(r.Start); i <= last; i++ {
		if table[i] == 0 {
			continue
		}
		covered := lower.Around(start + page.Addr(i)*lower.Span())
		if !t.visit(&table[i], lower, r.Clip(covered), yield) {
			return false
		}
	}
	return true
}

// visitPages does the work in a table whose entries map pages, which is where nearly all of it is.
func visitPages(table *Table, r page.Range, yield func(page.Addr, *PTE) bool) bool {
	for addr := r.Start; addr < r.End; addr += page.Size {
		pte := &table[Level(0).Index(addr)]
		if *pte != 0 && !yield(addr, pte) {
			return false
		}
	}
	return true
}

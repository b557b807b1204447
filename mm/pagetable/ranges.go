package pagetable

import (
	"iter"

	"tidemark/mm/page"
)

// An operation on a range of pages skips the page tables that do not exist. So its cost depends on how many pages were used,
// and unmapping an untouched terabyte is fast.

// PTEs yields, in order, each page in r whose PTE is not empty, and that PTE. During the loop the caller may change PTEs and
// add tables, but must not free a table.
func (t *Tree) PTEs(r page.Range) iter.Seq2[page.Addr, *PTE] {
	return func(yield func(page.Addr, *PTE) bool) {
		if t.root != 0 && !r.Empty() {
			t.visit(&t.root, t.height, r, yield)
		}
	}
}

// visit does the work of PTEs below pte, a non-empty PTE at level l that covers all of r. It reports false if the
// caller's loop has stopped.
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

// visitPages does the work in a table of level-0 PTEs, where nearly all the time is spent.
func visitPages(table *Table, r page.Range, yield func(page.Addr, *PTE) bool) bool {
	for addr := r.Start; addr < r.End; addr += page.Size {
		pte := &table[Level(0).Index(addr)]
		if *pte != 0 && !yield(addr, pte) {
			return false
		}
	}
	return true
}

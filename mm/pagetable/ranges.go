package pagetable

import (
	"iter"

	"tidemark/mm/page"
)

// Work on a range of pages skips the tables that are missing. So its cost
// follows what was touched, and unmapping an untouched terabyte is quick.

// Entries yields each page in r whose entry is not empty, with that entry, in order.
// The caller may change entries and add tables meanwhile, but not free any.
func (t *Tree) Entries(r page.Range) iter.Seq2[page.Addr, *Entry] {
	return func(yield func(page.Addr, *Entry) bool) {
		if t.root != 0 && !r.Empty() {
			t.visit(&t.root, t.height, r, yield)
		}
	}
}

// visit does Entries' work below e, an entry at level l that covers all of r and
// is not empty. It reports false if the caller's loop has stopped.
func (t *Tree) visit(e *Entry, l Level, r page.Range, yield func(page.Addr, *Entry) bool) bool {
	if l == 0 {
		return yield(r.Start, e)
	}
	table := t.below(*e)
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
func visitPages(table *Table, r page.Range, yield func(page.Addr, *Entry) bool) bool {
	for addr := r.Start; addr < r.End; addr += page.Size {
		e := &table[Level(0).Index(addr)]
		if *e != 0 && !yield(addr, e) {
			return false
		}
	}
	return true
}

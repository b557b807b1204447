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

// Prune frees each table that covers part of r and nothing outside vacant, and
// reports whether there was any. vacant must include r, and have only empty entries.
func (t *Tree) Prune(r, vacant page.Range) bool {
	return t.prune(&t.root, t.height, r, vacant)
}

// prune does Prune's work below e, an entry at level l that covers all of r.
func (t *Tree) prune(e *Entry, l Level, r, vacant page.Range) (freed bool) {
	if *e == 0 || l == 0 {
		return false
	}
	whole := l.Around(r.Start)
	if l > 1 { // the table below e leads to tables of its own
		table := t.below(*e)
		lower := l - 1
		last := lower.Index(r.End - 1)
		for i := lower.Index(r.Start); i <= last; i++ {
			if table[i] == 0 {
				continue
			}
			covered := lower.Around(whole.Start + page.Addr(i)*lower.Span())
			if t.prune(&table[i], lower, r.Clip(covered), vacant) {
				freed = true
			}
		}
	}
	if whole.Start < vacant.Start || whole.End > vacant.End {
		return freed
	}
	t.supplier.FreeTable(e.Frame())
	*e = 0
	return true
}

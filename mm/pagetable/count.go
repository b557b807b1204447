package pagetable

import (
	"iter"

	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// TablesFor counts the page tables that an address space needs for the pages of r, in addition to those that its other pages
// already need. gap contains r, and extends to the nearest of those other pages on each side.
//
//	tables at level 1:   |    shared     |    counted    |    counted    |
//	pages:               ##### . . . . rrrrrrrrrrrrrrrrrrrrrrr . . . . . . . #####
//	                          <─────────────────── gap ────────────────────>
func TablesFor(r, gap page.Range) (n page.Count) {
	for l := Level(1); l < Top; l++ {
		span := l.Span()
		start := max(r.Start.RoundDown(span), gap.Start.RoundUp(span))
		end := min(r.End.RoundUp(span), gap.End.RoundDown(span))
		if start >= end {
			break // the tables above a shared one are shared too
		}
		n += page.Count((end - start) >> l.shift())
	}
	return n
}

// A TableInfo describes one table of a tree.
type TableInfo struct {
	Frame frame.Number
	Level Level     // the level of the PTE that points to it
	Start page.Addr // the first address that it covers
}

// Tables yields every table in t, each before those below it, for the checker.
// It leaves out the kernel's half, and reads a table only after yielding it.
func (t *Tree) Tables() iter.Seq[TableInfo] {
	return func(yield func(TableInfo) bool) { t.visitTables(t.root, t.height, 0, yield) }
}

func (t *Tree) visitTables(pte PTE, l Level, start page.Addr, yield func(TableInfo) bool) bool {
	if pte == 0 || l == 0 {
		return true
	}
	if !yield(TableInfo{Frame: pte.Frame(), Level: l, Start: start}) {
		return false
	}
	if l == 1 {
		return true
	}
	for i, lower := range t.below(pte) {
		addr := start + page.Addr(i)*(l-1).Span()
		if lower != 0 && addr < page.UserTop && !t.visitTables(lower, l-1, addr, yield) {
			return false
		}
	}
	return true
}

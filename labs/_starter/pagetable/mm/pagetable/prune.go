package pagetable

import (
	"slices"

	"tidemark/mm/page"
)

// This is the stand-in for the pagetable lab: see labs/pagetable.md. It keeps
// every table until the whole tree is vacant.

// Prune frees each table that covers part of r and nothing outside vacant, and reports whether there was any.
// The entries of r's pages must be empty. vacant is r, widened over addresses that have no tables of their own.
func (t *Tree) Prune(r, gap page.Range) bool {
	if t.root == 0 || gap.Start > 0 || gap.End < min(t.Whole().End, page.UserTop) {
		return false
	}
	tables := slices.Collect(t.Tables())
	if gap.End < t.Whole().End { // an address space, whose top table has the kernel's half too
		clear(t.below(t.root)[:TableSize/2])
		tables = tables[1:]
	} else {
		t.root = 0
	}
	for _, info := range tables {
		t.allocator.FreeTable(info.Frame)
	}
	return len(tables) > 0
}

// Lower makes t no taller than height. Whatever the lower tree does not cover must have been pruned.
func (t *Tree) Lower(height Level) {}

// Check reports an error if t has kept tables that it could have freed. needed is the most that its pages could need.
func (t *Tree) Check(needed page.Count) error { return nil }

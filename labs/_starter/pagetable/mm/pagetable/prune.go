package pagetable

import (
	"slices"

	"tidemark/mm/page"
)

// This is the starter code for the pagetable lab: see labs/pagetable.md. It keeps every page table
// until the whole tree is empty.

// Prune frees each table that covers part of r and nothing outside gap, and reports whether it freed any. The PTEs of r's
// pages must be empty. gap is r, extended over the neighboring addresses that need no page tables.
func (t *Tree) Prune(r, gap page.Range) bool {
	if t.root == 0 || gap.Start > 0 || gap.End < min(t.Whole().End, page.UserTop) {
		return false
	}
	tables := slices.Collect(t.Tables())
	if gap.End < t.Whole().End { // an address space, whose top-level table also maps the kernel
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

// Lower removes levels from t until it has at most the given height. Whatever the shorter tree does not
// cover must have been pruned.
func (t *Tree) Lower(height Level) {}

// Check reports an error if t has kept tables that it could have freed. needed is the most that its pages could need.
func (t *Tree) Check(needed page.Count) error { return nil }

package pagetable

import (
	"fmt"

	"tidemark/mm/page"
)

// A page table that no region needs is freed at once, because it is no longer charged to anyone.

// Prune frees each table that covers part of r and nothing outside gap, and reports whether it freed any. The PTEs of r's
// pages must be empty. gap is r, extended over the neighboring addresses that need no page tables.
func (t *Tree) Prune(r, gap page.Range) bool {
	return t.prune(&t.root, t.height, r, gap)
}

// prune does Prune's work below pte, a PTE at level l that covers all of r.
func (t *Tree) prune(pte *PTE, l Level, r, gap page.Range) (freed bool) {
	if *pte == 0 || l == 0 {
		return false
	}
	whole := l.Around(r.Start)
	if l > 1 { // the table below pte points to further tables
		table := t.below(*pte)
		lower := l - 1
		last := lower.Index(r.End - 1)
		for i := lower.Index(r.Start); i <= last; i++ {
			if table[i] == 0 {
				continue
			}
			covered := lower.Around(whole.Start + page.Addr(i)*lower.Span())
			if t.prune(&table[i], lower, r.Clip(covered), gap) {
				freed = true
			}
		}
	}
	if whole.Start < gap.Start || whole.End > gap.End {
		return freed
	}
	t.allocator.FreeTable(pte.Frame())
	*pte = 0
	return true
}

// Lower removes levels from t until it has at most the given height. Whatever the shorter tree does not
// cover must have been pruned.
func (t *Tree) Lower(height Level) {
	for t.height > height {
		if t.root != 0 {
			above := t.root
			t.root = t.below(above)[0]
			t.allocator.FreeTable(above.Frame())
		}
		t.height--
	}
}

// Check reports an error if t has kept tables that it could have freed. needed is the most that its pages could need.
func (t *Tree) Check(needed page.Count) error {
	var tables page.Count
	for range t.Tables() {
		tables++
	}
	if tables > needed {
		return fmt.Errorf("there are %d page tables, and only %d are needed and charged", tables, needed)
	}
	return nil
}

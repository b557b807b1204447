package pagetable

import (
	"fmt"

	"tidemark/mm/page"
)

// A table that no region needs goes back at once, because nobody is paying for it any more.

// Prune frees each table that covers part of r and nothing outside vacant, and reports whether there was any.
// The entries of r's pages must be empty. vacant is r, widened over addresses that have no tables of their own.
func (t *Tree) Prune(r, gap page.Range) bool {
	return t.prune(&t.root, t.height, r, gap)
}

// prune does Prune's work below e, an entry at level l that covers all of r.
func (t *Tree) prune(pte *PTE, l Level, r, gap page.Range) (freed bool) {
	if *pte == 0 || l == 0 {
		return false
	}
	whole := l.Around(r.Start)
	if l > 1 { // the table below e leads to tables of its own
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

// Lower makes t no taller than height. Whatever the lower tree does not cover must have been pruned.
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
		return fmt.Errorf("there are %d page tables, and only %d are needed and paid for", tables, needed)
	}
	return nil
}

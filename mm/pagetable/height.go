package pagetable

import "tidemark/mm/page"

// A memory object's tree has only as many levels as its size requires. An object of one page has no table at all:
// the root is that page's PTE.

// HeightFor returns the height of the lowest tree that covers size bytes.
func HeightFor(size uint64) (l Level) {
	for uint64(l.Span()) < size {
		l++
	}
	return l
}

// TablesForFile returns how many tables that tree has when it is full.
func TablesForFile(size uint64) (tables page.Count) {
	entries := page.CountFor(size)
	for entries > 1 {
		entries = (entries + TableSize - 1) / TableSize // each table takes a PTE in the level above
		tables += entries
	}
	return tables
}

// Whole returns all that t covers.
func (t *Tree) Whole() page.Range { return t.height.Around(0) }

// Raise adds levels to t until it has at least the given height. It fails if the TableAllocator does.
func (t *Tree) Raise(height Level) error {
	for t.height < height {
		if t.root != 0 {
			above, err := t.newTable(t.height+1, 0)
			if err != nil {
				return err
			}
			// Read the root only now. If the root is a page's PTE, allocating the table may have evicted that page.
			t.below(above)[0] = t.root
			t.root = above
		}
		t.height++
	}
	return nil
}

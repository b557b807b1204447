package pagetable

import "tidemark/mm/page"

// A file's tree is only as tall as the file needs. One of a single page has no
// table at all: its root is that page's entry.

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
		entries = (entries + TableSize - 1) / TableSize // each table takes an entry in the level above
		tables += entries
	}
	return tables
}

// Whole returns all that t covers.
func (t *Tree) Whole() page.Range { return t.height.Around(0) }

// Raise makes t at least as tall as height. Its error is the Supplier's.
func (t *Tree) Raise(height Level) error {
	for t.height < height {
		if t.root != 0 {
			above, err := t.newTable(t.height+1, 0)
			if err != nil {
				return err
			}
			// Read the root only now. If it is a page, finding that frame may have evicted it.
			t.below(above)[0] = t.root
			t.root = above
		}
		t.height++
	}
	return nil
}

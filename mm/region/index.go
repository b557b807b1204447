package region

import (
	"github.com/google/btree"

	"tidemark/mm/page"
)

// An index finds an address among thousands of regions without walking the list. It exists only for speed. A region's ends may
// move while it is in the index, because regions never overlap and so keep their order.
type index struct {
	tree   *btree.BTreeG[*Region] // by Start; nil until the list is long
	recent *Region                // the region that was found last. The next search usually finds it again, or a neighbor
}

// longList is more regions than most programs have. Below it, a tree costs more to keep than it saves.
const longList = 32

// addToIndex is for a region that is already in the list.
func (l *List) addToIndex(reg *Region) {
	l.index.recent = reg
	if l.index.tree != nil {
		l.index.tree.ReplaceOrInsert(reg)
	} else if l.count >= longList {
		l.buildTree()
	}
}

func (l *List) buildTree() {
	const degree = 8
	byStart := func(a, b *Region) bool { return a.Start < b.Start }
	l.index.tree = btree.NewWithFreeListG(degree, byStart, l.pool.nodes)
	for reg := range l.All() {
		l.index.tree.ReplaceOrInsert(reg)
	}
}

func (l *List) removeFromIndex(reg *Region) {
	l.index.recent = reg.next
	if l.index.tree != nil {
		l.index.tree.Delete(reg)
	}
}

// Dispose gives the index's memory back to the pool. l must be empty, and is not used again.
func (l *List) Dispose() {
	if l.index.tree != nil {
		l.index.tree.Clear(true)
	}
}

// From returns the first region that ends above addr. That is the region that contains addr, or else the next one up. It is
// never nil, because the list ends with an empty region.
func (l *List) From(addr page.Addr) *Region {
	reg := l.index.recent
	if reg.prev.End <= addr && addr < reg.End {
		return reg
	}
	if reg.prev.Contains(addr) {
		return reg.prev
	}
	return l.search(addr)
}

func (l *List) search(addr page.Addr) *Region {
	if addr >= l.top.prev.End {
		return &l.top
	}
	reg := l.index.recent
	if addr < reg.End || addr >= reg.next.End {
		reg = l.lastStartingBy(addr)
	}
	if reg.End <= addr {
		reg = reg.next
	}
	l.index.recent = reg
	return reg
}

// lastStartingBy returns the highest region that starts at or below addr, which is below the top one.
func (l *List) lastStartingBy(addr page.Addr) *Region {
	found := &l.bottom
	if l.index.tree == nil {
		for found.next.Start <= addr {
			found = found.next
		}
		return found
	}
	l.pool.key.Start = addr
	l.index.tree.DescendLessOrEqual(&l.pool.key, func(reg *Region) bool {
		found = reg
		return false
	})
	return found
}

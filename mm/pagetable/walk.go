package pagetable

import "tidemark/mm/page"

// Lookup returns the level-0 PTE for addr, or nil if a table on the way is missing. Level 0 is the level that maps pages.
// An entry at a higher level points to a table, and OSTEP calls it a page directory entry. The walk starts from t.root, which
// is an entry that points to the top table.
func (t *Tree) Lookup(addr page.Addr) *PTE {
	pte := &t.root
	for level := t.height; level > 0; level-- {
		if *pte == 0 {
			return nil
		}
		index := (level - 1).Index(addr) // the nine bits of addr that choose an entry at the next level down
		pte = &t.below(*pte)[index]      // below returns the table that an entry points to
	}
	return pte
}

// Walk returns the level-0 PTE for addr, and allocates any tables that are missing on the way. It fails if a table cannot
// be allocated. The tables that were added before the failure stay in the tree. xv6 also calls this walk.
func (t *Tree) Walk(addr page.Addr) (*PTE, error) {
	pte := &t.root
	for level := t.height; level > 0; level-- {
		if *pte == 0 {
			added, err := t.newTable(level, addr)
			if err != nil {
				return nil, err
			}
			*pte = added
		}
		index := (level - 1).Index(addr)
		pte = &t.below(*pte)[index]
	}
	return pte, nil
}

package pagetable

import "tidemark/mm/page"

// Lookup returns the level-0 PTE for addr, or nil if a table on the way is missing.
func (t *Tree) Lookup(addr page.Addr) *PTE {
	pte := &t.root
	for l := t.height; l > 0; l-- {
		if *pte == 0 {
			return nil
		}
		index := (l - 1).Index(addr)
		pte = &t.below(*pte)[index]
	}
	return pte
}

// Walk returns the level-0 PTE for addr, and allocates any tables that are missing on the way. It fails if the TableAllocator
// does, and then keeps the tables that it has added. xv6 also calls this walk.
func (t *Tree) Walk(addr page.Addr) (*PTE, error) {
	pte := &t.root
	for l := t.height; l > 0; l-- {
		if *pte == 0 {
			added, err := t.newTable(l, addr)
			if err != nil {
				return nil, err
			}
			*pte = added
		}
		index := (l - 1).Index(addr)
		pte = &t.below(*pte)[index]
	}
	return pte, nil
}

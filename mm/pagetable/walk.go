package pagetable

import "tidemark/mm/page"

// Lookup returns the level-0 entry for addr, or nil if a table on the way is missing.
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

// Walk returns the level-0 entry for addr, and adds the tables that are missing.
// Its error is the Supplier's. Tables that it added before a failure stay.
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

package pagetable

import "tidemark/mm/page"

// Lookup returns the level-0 entry for addr, or nil if a table on the way is missing.
func (t *Tree) Lookup(addr page.Addr) *Entry {
	e := &t.root
	for l := t.height; l > 0; l-- {
		if *e == 0 {
			return nil
		}
		index := (l - 1).Index(addr)
		e = &t.below(*e)[index]
	}
	return e
}

// Walk returns the level-0 entry for addr, and adds the tables that are missing.
// Its error is the Supplier's. Tables that it added before a failure stay.
func (t *Tree) Walk(addr page.Addr) (*Entry, error) {
	e := &t.root
	for l := t.height; l > 0; l-- {
		if *e == 0 {
			added, err := t.newTable(l, addr)
			if err != nil {
				return nil, err
			}
			*e = added
		}
		index := (l - 1).Index(addr)
		e = &t.below(*e)[index]
	}
	return e, nil
}

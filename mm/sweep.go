package mm

import "unsafe"

// each calls visit for every level-0 entry in r that is not empty, in order.
// It skips missing tables, so its cost follows what was touched and not r's size.
func (t *tree) each(r Range, visit func(Addr, *Entry)) {
	switch {
	case t.root == 0 || r.Start >= r.End:
	case t.height == 0:
		visit(r.Start, &t.root)
	case oneTable(r.Start, r.End-1): // as it usually is
		if first := t.lookup(r.Start); first != nil {
			eachLeaf(first, r, visit)
		}
	default:
		t.eachIn(t.mem.table(t.root.frame()), t.height-1, r, visit)
	}
}

func (t *tree) eachIn(entries *table, l level, r Range, visit func(Addr, *Entry)) {
	if l == 0 {
		eachLeaf(&entries[l.index(r.Start)], r, visit)
		return
	}
	span := l.span()
	a := r.Start &^ (span - 1)
	for i, last := l.index(r.Start), l.index(r.End-1); i <= last; i, a = i+1, a+span {
		if e := entries[i]; e != 0 {
			t.eachIn(t.mem.table(e.frame()), l-1, r.clip(Range{a, a + span}), visit)
		}
	}
}

// eachLeaf is each within one table, from the entry for r.Start.
func eachLeaf(first *Entry, r Range, visit func(Addr, *Entry)) {
	entries := unsafe.Slice(first, r.Pages())
	for i := range entries {
		if entries[i] != 0 {
			visit(r.Start+Addr(i)*PageSize, &entries[i])
		}
	}
}

// touched reports whether any page in r has an entry.
func (t *tree) touched(r Range) (found bool) {
	t.each(r, func(Addr, *Entry) { found = true })
	return found
}

// prune frees the tables that cover part of r and nothing outside vacant, which
// must include r and hold no pages. It reports whether it freed any.
func (t *tree) prune(r, vacant Range) bool { return t.pruneBelow(&t.root, t.height, r, vacant) }

func (t *tree) pruneBelow(e *Entry, l level, r, vacant Range) (freed bool) {
	if *e == 0 || l == 0 {
		return false
	}
	if below := l - 1; below > 0 {
		entries, span := t.mem.table(e.frame()), below.span()
		a := r.Start &^ (span - 1)
		for i, last := below.index(r.Start), below.index(r.End-1); i <= last; i, a = i+1, a+span {
			if entries[i] != 0 && t.pruneBelow(&entries[i], below, r.clip(Range{a, a + span}), vacant) {
				freed = true
			}
		}
	}
	if start := r.Start &^ (l.span() - 1); vacant.Start <= start && start+l.span() <= vacant.End {
		t.mem.release(e.frame())
		*e, freed = 0, true
	}
	return freed
}

package mm

// lookup returns the level-0 entry for a, or nil if a table on the way is missing.
func (t *tree) lookup(a Addr) *Entry {
	// lab:pagetable lookup
	e := &t.root
	for l := t.height; l > 0; l-- {
		if !e.has(present) {
			return nil
		}
		e = &t.mem.table(e.frame())[(l - 1).index(a)]
	}
	return e
	// lab:end
}

// walk returns the level-0 entry for a, and adds the tables that are missing.
// Eviction never frees a table, so the entry stays put while the caller allocates.
func (t *tree) walk(a Addr) (*Entry, error) {
	// lab:pagetable walk
	e := &t.root
	for l := t.height; l > 0; l-- {
		if !e.has(present) {
			if err := t.addTable(e, l, a); err != nil {
				return nil, err
			}
		}
		e = &t.mem.table(e.frame())[(l - 1).index(a)]
	}
	return e, nil
	// lab:end
}

// set changes the entry e, which maps page a of s, to to. Every change to a
// page's entry goes through here. It keeps s.resident, tells the tracer, and
// marks the old translation stale. The caller ends with s.flush.
func (s *Space) set(e *Entry, a Addr, to Entry) {
	// lab:pagetable set
	if e.has(present) {
		s.resident--
		s.markStale(a)
	}
	if to.has(present) {
		s.resident++
	}
	*e = to
	s.traceEntry(a, to)
	// lab:end
}

// unmapPages empties every entry in r, and lets go of the frame or slot that
// each held. It leaves the tables, and the TLB holds nothing stale afterwards.
func (s *Space) unmapPages(r Range) {
	// lab:pagetable unmapPages
	s.tree.each(r, func(a Addr, e *Entry) {
		old := *e
		s.set(e, a, 0)
		switch {
		case old.has(swapped):
			s.mem.swap.drop(old.slot())
		case s.mem.isPrivate(old.frame()):
			s.mem.release(old.frame())
		}
	})
	s.flush()
	// lab:end
}

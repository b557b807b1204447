package mm

import "tidemark/abi"

// Remap changes the size of the mapping at old, and returns its address. With
// mayMove it goes elsewhere if it cannot grow in place. If to is not 0 it goes there.
func (s *Space) Remap(old Range, size uint64, mayMove bool, to Addr) (Addr, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	g := s.regions.at(old.Start)
	if g == nil {
		return 0, abi.EFAULT
	}
	want, fits := RangeOf(old.Start, size)
	if to == 0 && fits && want.End <= old.End {
		if want.End == old.End {
			return old.Start, nil
		}
		return old.Start, s.tryUnmap(Range{want.End, old.End})
	}
	if old.Pages() == 0 && !g.shared { // a length of 0 asks for a second view of shared memory
		return 0, abi.EINVAL
	}
	kept := Range{old.Start, old.Start + Addr(min(old.Pages(), pagesFor(size)).Bytes())}
	if kept.End > g.End {
		return 0, abi.EFAULT
	}

	if to == 0 && fits && old.End == g.End && want.End <= g.next.Start {
		more := region{Range: Range{old.End, want.End}, traits: g.traits, offset: g.offsetOf(old.End)}
		if !s.affordsGrowth(&more) {
			return 0, abi.ENOMEM
		}
		s.insert(&more)
		return old.Start, nil
	}
	if !mayMove {
		return 0, abi.ENOMEM
	}

	how := Anywhere
	if to != 0 {
		how = Replace
	}
	dest, err := s.place(to, size, how)
	if err != nil {
		return 0, err
	}
	if dest.Start < old.End && old.Start < dest.End {
		return 0, abi.EINVAL
	}
	model := region{Range: dest, traits: g.traits, offset: g.offsetOf(old.Start)}
	if model.kind != Segment {
		model.kind = Plain
	}
	return dest.Start, s.move(old, kept, &model)
}

// move replaces the pages old with a region like model, and carries the pages of kept across.
func (s *Space) move(old, kept Range, model *region) error {
	var traded holding
	if old.Pages() > 0 {
		traded = s.held(old)
	}
	if !s.affords(model, traded) {
		return abi.ENOMEM
	}
	// All that can fail comes before any page moves. Eviction finds a frame's
	// sharers by its one address, so a shared frame cannot move and is copied.
	var err error
	s.tree.each(kept, func(a Addr, e *Entry) {
		if err == nil && e.has(present) && s.mem.isPrivate(e.frame()) && s.mem.frames.info[e.frame()].refs > 1 {
			_, err = s.unshare(s.regions.at(a), a, e)
		}
	})
	if err != nil {
		return abi.ENOMEM
	}
	s.unmap(model.Range)
	s.insert(model)
	shift := model.Start - old.Start
	s.tree.each(kept, func(a Addr, _ *Entry) {
		if err == nil {
			_, err = s.tree.walk(a + shift)
		}
	})
	if err != nil {
		s.unmap(model.Range)
		return abi.ENOMEM
	}

	s.tree.each(kept, func(a Addr, e *Entry) {
		moved := *e
		s.set(e, a, 0)
		s.set(s.tree.lookup(a+shift), a+shift, moved)
		if moved.has(present) && s.mem.isPrivate(moved.frame()) {
			s.mem.assign(moved.frame(), privatePage, s.id, a+shift)
		}
	})
	s.flush()
	if old.Pages() > 0 {
		s.unmap(old)
	}
	return nil
}

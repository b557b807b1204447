package mm

import (
	"tidemark/abi"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// madvise: what a program can ask of its pages. Each call does its work around
// any holes in its range, and then fails with ENOMEM.

// advise calls take with each region that has pages in r, and those pages, until it fails.
func (s *AddressSpace) advise(r Range, take func(reg *region.Region, part Range) error) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	rest := r
	for !rest.Empty() {
		reg := s.regions.From(rest.Start) // afresh each time, since take may have joined some
		part := reg.Clip(rest)
		if part.Empty() {
			break
		}
		if err := take(reg, part); err != nil {
			return err
		}
		rest.Start = part.End
	}
	return s.checkMapped(r)
}

// Discard drops the pages in r. Private ones start afresh at the next touch. It fails with EINVAL at a locked one.
func (s *AddressSpace) Discard(r Range) error {
	return s.advise(r, func(reg *region.Region, part Range) error {
		if reg.Locked {
			return abi.EINVAL
		}
		s.unmapPages(part)
		return nil
	})
}

// DiscardLocked is Discard for locked pages too.
func (s *AddressSpace) DiscardLocked(r Range) error {
	return s.advise(r, func(_ *region.Region, part Range) error {
		s.unmapPages(part)
		return nil
	})
}

// MayDiscard is told that the contents of r are no longer needed. A kernel is free to keep them, and this one does.
func (s *AddressSpace) MayDiscard(r Range) error {
	return s.advise(r, func(reg *region.Region, _ Range) error {
		if reg.Locked || reg.Backing != nil {
			return abi.EINVAL
		}
		return nil
	})
}

// Remove makes a hole in the objects that r shows, through shared views.
func (s *AddressSpace) Remove(r Range) error {
	return s.advise(r, func(reg *region.Region, part Range) error {
		if reg.Locked || reg.Backing == nil {
			return abi.EINVAL
		}
		if !reg.Shared || reg.ReadOnly {
			return abi.EACCES
		}
		return s.mem.objectOf(reg).punchHole(reg.OffsetOf(part.Start), reg.OffsetOf(part.End))
	})
}

// PageOut evicts the resident pages in r now, as far as there is swap for them. It fails with EINVAL at a locked one.
func (s *AddressSpace) PageOut(r Range) error {
	return s.advise(r, func(reg *region.Region, part Range) error {
		if reg.Locked {
			return abi.EINVAL
		}
		s.mem.evictor.pageOut(s, part)
		return nil
	})
}

// SetForkAdvice makes a fork give the child Zeros, or Nothing, in place of r. If on is false it undoes just that.
func (s *AddressSpace) SetForkAdvice(r Range, how region.ForkAdvice, on bool) error {
	return s.advise(r, func(reg *region.Region, part Range) error {
		if on && how == region.WipeOnFork && reg.Backing != nil {
			return abi.EINVAL
		}
		return s.changeRange(part, func(attrs *region.Attributes) {
			if on {
				attrs.ForkAdvice |= how
			} else {
				attrs.ForkAdvice &^= how
			}
		})
	})
}

// applyForkAdvice takes from s, which a fork has just made, what its parent asked to withhold.
func (s *AddressSpace) applyForkAdvice() {
	reg := s.regions.From(0)
	for !reg.Empty() {
		next := reg.Next()
		if reg.ForkAdvice&region.DontFork != 0 {
			s.unmap(reg.Range)
		} else if reg.ForkAdvice&region.WipeOnFork != 0 {
			s.unmapPages(reg.Range)
		}
		reg = next
	}
}

// CheckMapped fails with ENOMEM if r has a hole.
func (s *AddressSpace) CheckMapped(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.checkMapped(r)
}

func (s *AddressSpace) checkMapped(r Range) error {
	if s.regions.MappedPrefix(r) != r {
		return abi.ENOMEM
	}
	return nil
}

// A store through a shared view must change its file's time. The kernel is not
// told of one, but the CPU marks the entry Dirty. We look when the entry changes, and at msync.

// noteDirtyPage tells the owner of f, which a Dirty entry maps, if that is an object.
func (m *Memory) noteDirtyPage(f Frame) {
	desc := &m.frameTable[f]
	if desc.use != ObjectPage {
		return
	}
	if owner := m.objects.get(desc.owner).Owner; owner != nil {
		owner.MarkModified()
	}
}

// Sync is msync. There is nothing to write back, since a view shows the file's own pages.
// With invalidate it fails with EBUSY if any of r is locked.
func (s *AddressSpace) Sync(r Range, invalidate bool) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	for reg := range s.regions.Within(r) {
		if invalidate && reg.Locked {
			return abi.EBUSY
		}
		if !reg.Shared {
			continue
		}
		for page, pte := range s.tables.PTEs(reg.Clip(r)) {
			if pte.Has(pagetable.Dirty) {
				s.setPTE(pte, page, pte.Without(pagetable.Dirty))
			}
		}
		s.tlb.Flush()
	}
	return s.checkMapped(r)
}

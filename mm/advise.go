package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// madvise: what a program can ask of its pages. Each call does its work around
// any holes in its range, and then fails with ENOMEM.

// advise calls take with each region that has pages in r, and those pages, until it fails.
func (s *Space) advise(r Range, take func(g *region.Region, part Range) error) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	rest := r
	for !rest.Empty() {
		g := s.regions.From(rest.Start) // afresh each time, since take may have joined some
		part := g.Clip(rest)
		if part.Empty() {
			break
		}
		if err := take(g, part); err != nil {
			return err
		}
		rest.Start = part.End
	}
	return s.checkMapped(r)
}

// Discard drops the pages in r. Private ones start afresh at the next touch. It fails with EINVAL at a locked one.
func (s *Space) Discard(r Range) error {
	return s.advise(r, func(g *region.Region, part Range) error {
		if g.Locked {
			return abi.EINVAL
		}
		s.dropPages(part)
		return nil
	})
}

// DiscardLocked is Discard for locked pages too.
func (s *Space) DiscardLocked(r Range) error {
	return s.advise(r, func(_ *region.Region, part Range) error {
		s.dropPages(part)
		return nil
	})
}

// MayDiscard is told that the contents of r are no longer needed. A kernel is free to keep them, and this one does.
func (s *Space) MayDiscard(r Range) error {
	return s.advise(r, func(g *region.Region, _ Range) error {
		if g.Locked || g.Source != nil {
			return abi.EINVAL
		}
		return nil
	})
}

// Remove makes a hole in the objects that r shows, through shared views.
func (s *Space) Remove(r Range) error {
	return s.advise(r, func(g *region.Region, part Range) error {
		if g.Locked || g.Source == nil {
			return abi.EINVAL
		}
		if !g.Shared || g.ReadOnly {
			return abi.EACCES
		}
		return s.mem.objectOf(g).punch(g.OffsetOf(part.Start), g.OffsetOf(part.End))
	})
}

// PageOut evicts the resident pages in r now, as far as there is swap for them. It fails with EINVAL at a locked one.
func (s *Space) PageOut(r Range) error {
	return s.advise(r, func(g *region.Region, part Range) error {
		if g.Locked {
			return abi.EINVAL
		}
		s.mem.evictor.pageOut(s, part)
		return nil
	})
}

// WithholdOnFork makes a fork give the child Zeros, or Nothing, in place of r. If on is false it undoes just that.
func (s *Space) WithholdOnFork(r Range, how region.OnFork, on bool) error {
	return s.advise(r, func(g *region.Region, part Range) error {
		if on && how == region.Zeros && g.Source != nil {
			return abi.EINVAL
		}
		return s.changeRange(part, func(t *region.Traits) {
			if on {
				t.OnFork |= how
			} else {
				t.OnFork &^= how
			}
		})
	})
}

// disinherit takes from s, which a fork has just made, what its parent asked to withhold.
func (s *Space) disinherit() {
	g := s.regions.From(0)
	for !g.Empty() {
		next := g.Next()
		if g.OnFork&region.Nothing != 0 {
			s.unmap(g.Range)
		} else if g.OnFork&region.Zeros != 0 {
			s.dropPages(g.Range)
		}
		g = next
	}
}

// CheckMapped fails with ENOMEM if r has a hole.
func (s *Space) CheckMapped(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.checkMapped(r)
}

func (s *Space) checkMapped(r Range) error {
	if s.regions.MappedPrefix(r) != r {
		return abi.ENOMEM
	}
	return nil
}

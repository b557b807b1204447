package mm

import (
	"tidemark/mm/region"
)

// Demand paging. A program gets its addresses at once, and each frame only when
// it touches the page. Most never touch all that they ask for.

// grant gives s a region like model, whose range is free and which s can afford.
// That is all that brk and mmap do: no frame is taken, and no page table changes.
func (s *Space) grant(model *region.Region) {
	s.insert(model)
}

// regionFor returns the region that lets s make an access to page. It fails with ErrUnmapped or ErrProtection.
func (s *Space) regionFor(page Addr, access Perm) (*region.Region, error) {
	g := s.regions.From(page)
	if !g.Contains(page) {
		if g.Kind != region.Stack || !s.growStack(g, page) {
			return nil, ErrUnmapped
		}
		g = s.regions.At(page)
	}
	if !g.Perm.Allows(access) {
		return nil, ErrProtection
	}
	return g, nil
}

// firstTouch fills e, the empty entry for page in the anonymous region g. If it fails, nothing changes.
func (s *Space) firstTouch(g *region.Region, page Addr, e *Entry, access Perm) (Service, error) {
	if access != Write {
		// All the pages that were never written can share one frame of zeros. Its entries are never writable.
		s.setEntry(e, page, s.entryFor(g, s.mem.zero))
		return ZeroShared, nil
	}
	f, err := s.mem.allocate()
	if err != nil {
		return 0, err
	}
	s.mem.ram.Clear(f) // or the program would see what its last owner left
	s.mapPrivate(g, page, e, f)
	return ZeroFilled, nil
}

// Populate faults in the pages of r, for writing if they are private and writable, for as long as frames are free.
func (s *Space) Populate(r Range) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	for page := r.Start; page < r.End && s.mem.frames.Free() > 0; page += PageSize {
		access := Read
		if g := s.regions.From(page); g.Perm.Has(Write) && !g.Shared {
			access = Write
		}
		if _, err := s.fault(page, access); err != nil {
			return
		}
	}
}

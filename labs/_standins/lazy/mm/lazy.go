package mm

import "tidemark/mm/region"

// This is the stand-in for the lazy lab: see labs/lazy.md. Memory gets its frames
// as soon as it is granted. A Go program asks for so much that it would not start
// on a small machine, so a large region gets them a MiB at a time.

const chunk = 1 << 20

// grant gives s a region like model, whose range is free and which s can afford. brk, mmap and mremap all end here.
func (s *Space) grant(model *region.Region) {
	s.insert(model)
	if model.Source == nil && model.Perm != 0 {
		_ = s.fillChunk(s.regions.At(model.Start), model.Range) // a touch will try again
	}
}

// regionFor returns the region that lets s make an access to page. It fails with ErrUnmapped or ErrProtection.
func (s *Space) regionFor(page Addr, access Perm) (*region.Region, error) {
	found := s.regions.At(page)
	if found == nil {
		return nil, ErrUnmapped
	}
	if !found.Perm.Allows(access) {
		return nil, ErrProtection
	}
	return found, nil
}

// firstTouch fills e, the empty entry for page in the anonymous region g. If it fails, e stays empty.
func (s *Space) firstTouch(g *region.Region, page Addr, e *Entry, access Perm) (Service, error) {
	return ZeroFilled, s.fillChunk(g, Range{Start: page, End: g.End})
}

// Populate faults in the pages of r, for writing if they are private and writable, for as long as frames are free.
func (s *Space) Populate(r Range) {}

// fillChunk gives a frame to the first page of r, which is in g, and to the rest of a chunk while frames are plentiful.
func (s *Space) fillChunk(g *region.Region, r Range) error {
	const plenty = 16
	if !g.PaysForPages { // even memory that can only be read takes frames here
		s.account.Refund(s.cost(&g.Traits, g.Range))
		g.PaysForPages = true
		s.account.Charge(s.cost(&g.Traits, g.Range))
	}
	for addr := r.Start; addr < min(r.End, r.Start+chunk); addr += PageSize {
		if addr > r.Start && s.mem.frames.Free() < plenty {
			break
		}
		entry, err := s.tables.Walk(addr)
		if err != nil {
			return err
		}
		if *entry != 0 {
			continue
		}
		frame, err := s.mem.allocate()
		if err != nil {
			return err
		}
		*s.mem.ram.Bytes(frame) = [PageSize]byte{}
		s.mapPrivate(g, addr, entry, frame)
	}
	return nil
}

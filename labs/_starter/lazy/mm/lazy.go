package mm

import "tidemark/mm/region"

// This is the stand-in for the lazy lab: see labs/lazy.md. Memory gets its frames
// as soon as it is granted. A Go program asks for so much that it would not start
// on a small machine, so a large region gets them a MiB at a time.

const chunk = 1 << 20

// addRegion gives s a region like model, whose range is free and which s can afford. brk, mmap and mremap all end here.
func (s *AddressSpace) addRegion(template *region.Region) {
	s.insertRegion(template)
	if template.Backing == nil && template.Perm != 0 {
		_ = s.fillChunk(s.regions.At(template.Start), template.Range) // a touch will try again
	}
}

// regionFor returns the region that lets s make an access to page. It fails with ErrUnmapped or ErrProtection.
func (s *AddressSpace) regionFor(page Addr, access Perm) (*region.Region, error) {
	found := s.regions.At(page)
	if found == nil {
		return nil, ErrUnmapped
	}
	if !found.Perm.Allows(access) {
		return nil, ErrProtection
	}
	return found, nil
}

// demandZero fills e, the empty entry for page in the anonymous region g. If it fails, e stays empty.
func (s *AddressSpace) demandZero(reg *region.Region, page Addr, pte *PTE, access Perm) (FaultKind, error) {
	return ZeroFilled, s.fillChunk(reg, Range{Start: page, End: reg.End})
}

// Populate faults in the pages of r, for writing if they are private and writable, for as long as frames are free.
func (s *AddressSpace) Populate(r Range) {}

// fillChunk gives a frame to the first page of r, which is in g, and to the rest of a chunk while frames are plentiful.
func (s *AddressSpace) fillChunk(reg *region.Region, r Range) error {
	const plenty = 16
	if !reg.ChargedForPages { // even memory that can only be read takes frames here
		s.account.Uncharge(s.cost(&reg.Attributes, reg.Range))
		reg.ChargedForPages = true
		s.account.Charge(s.cost(&reg.Attributes, reg.Range))
	}
	for addr := r.Start; addr < min(r.End, r.Start+chunk); addr += PageSize {
		if addr > r.Start && s.mem.frames.FreeCount() < plenty {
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
		s.mapPrivate(reg, addr, entry, frame)
	}
	return nil
}

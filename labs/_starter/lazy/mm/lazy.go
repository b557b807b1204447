package mm

import "tidemark/mm/region"

// This is the starter code for the lazy lab: see labs/lazy.md. It allocates frames eagerly, as soon as a region is added. A Go
// program maps so much memory that it could not start on a small machine, so a large region gets its frames 1 MiB at a time.

const chunk = 1 << 20

// addRegion adds a region like template to s. The range is free, and the caller has checked the limits. brk,
// mmap and mremap all call it.
func (s *AddressSpace) addRegion(template *region.Region) {
	s.insertRegion(template)
	if template.Backing == nil && template.Perm != 0 {
		_ = s.fillChunk(s.regions.At(template.Start), template.Range) // if this fails, a page fault tries again
	}
}

// regionFor returns the region that allows the given access to page. It fails with ErrUnmapped or ErrProtection.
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

// demandZero handles the first access to page, in the anonymous region reg, by filling its empty PTE.
// If it fails, pte stays empty.
func (s *AddressSpace) demandZero(reg *region.Region, page Addr, pte *PTE, access Perm) (FaultKind, error) {
	return ZeroFilled, s.fillChunk(reg, Range{Start: page, End: reg.End})
}

// Populate faults in the pages of r, for MAP_POPULATE. It uses write faults for private writable pages. It
// stops when no frame is free.
func (s *AddressSpace) Populate(r Range) {}

// fillChunk allocates a frame for the first page of r, which is in reg. It does so for the rest of a chunk too,
// while many frames are free.
func (s *AddressSpace) fillChunk(reg *region.Region, r Range) error {
	const plenty = 16
	if !reg.ChargedForPages { // even read-only memory uses frames here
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

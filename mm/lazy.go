package mm

import (
	"tidemark/mm/region"
)

// Demand paging. A program gets its addresses at once, and each frame only when
// it touches the page. Most never touch all that they ask for.

// addRegion gives s a region like model, whose range is free and which s can afford.
// That is all that brk and mmap do: no frame is taken, and no page table changes.
func (s *AddressSpace) addRegion(template *region.Region) {
	s.insertRegion(template)
}

// regionFor returns the region that lets s make an access to page. It fails with ErrUnmapped or ErrProtection.
func (s *AddressSpace) regionFor(page Addr, access Perm) (*region.Region, error) {
	reg := s.regions.From(page)
	if !reg.Contains(page) {
		if reg.Kind != region.Stack || !s.growStack(reg, page) {
			return nil, ErrUnmapped
		}
		reg = s.regions.At(page)
	}
	if !reg.Perm.Allows(access) {
		return nil, ErrProtection
	}
	return reg, nil
}

// demandZero fills e, the empty entry for page in the anonymous region g. If it fails, nothing changes.
func (s *AddressSpace) demandZero(reg *region.Region, page Addr, pte *PTE, access Perm) (FaultKind, error) {
	if access != Write {
		// All the pages that were never written can share one frame of zeros. Its entries are never writable.
		s.setPTE(pte, page, s.pteFor(reg, s.mem.zeroPage))
		return ZeroPageMapped, nil
	}
	f, err := s.mem.allocate()
	if err != nil {
		return 0, err
	}
	s.mem.ram.Clear(f) // or the program would see what its last owner left
	s.mapPrivate(reg, page, pte, f)
	return ZeroFilled, nil
}

// Populate faults in the pages of r, for writing if they are private and writable, for as long as frames are free.
func (s *AddressSpace) Populate(r Range) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	for page := r.Start; page < r.End && s.mem.frames.FreeCount() > 0; page += PageSize {
		access := Read
		if reg := s.regions.From(page); reg.Perm.Has(Write) && !reg.Shared {
			access = Write
		}
		if _, err := s.fault(page, access); err != nil {
			return
		}
	}
}

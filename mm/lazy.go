package mm

import (
	"tidemark/mm/region"
)

// Demand paging, which is also called lazy allocation. A program gets its virtual addresses at once, but a page gets its own
// frame only when the program first writes to it. This saves RAM, because most programs never use all the memory that they
// ask for.

// addRegion adds a copy of the given region to s, and merges it with its neighbors if possible. The range is free, and the
// caller has checked the limits. This is all that brk and mmap do: they allocate no frame, and change no page table.
// A kernel without demand paging would allocate the frames here, as the starter code of the lazy lab does.
func (s *AddressSpace) addRegion(template *region.Region) {
	s.insertRegion(template)
}

// regionFor returns the region that allows the given access to page. It fails with ErrUnmapped or ErrProtection.
func (s *AddressSpace) regionFor(page Addr, access Perm) (*region.Region, error) {
	reg := s.regions.From(page) // the region that contains page, or else the next one above it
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

// demandZero handles the first access to page, in the anonymous region reg, by filling its empty PTE. If it fails, nothing
// changes. Linux calls this do_anonymous_page.
func (s *AddressSpace) demandZero(reg *region.Region, page Addr, pte *PTE, access Perm) (FaultKind, error) {
	if access != Write {
		// All pages that have never been written can share the zero page. A PTE that maps it is never writable.
		s.setPTE(pte, page, s.pteFor(reg, s.mem.zeroPage))
		return ZeroPageMapped, nil
	}
	f, err := s.mem.allocate()
	if err != nil {
		return 0, err
	}
	s.mem.ram.Clear(f) // otherwise the program would see the data of the frame's previous owner
	s.mapPrivate(reg, page, pte, f)
	return ZeroFilled, nil
}

// Populate brings the pages of r into RAM now, as if the program had accessed each of them. It serves mmap's flag
// MAP_POPULATE. It stops when no frame is free.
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

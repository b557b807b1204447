package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// This is the stand-in for the mmap lab: see labs/mmap.md. To map a file, it
// reads all of it into anonymous memory. So no region ever shows an object, and nothing can be shared.

// mapObject gives s the region that m asks for, at r, in place of whatever is there. It fails with ENOMEM.
func (s *AddressSpace) mapObject(r Range, request MapRequest) error {
	if request.Shared {
		return abi.ENODEV
	}
	anonymous := region.Region{Range: r}
	anonymous.ChargedForPages = true
	anonymous.ChargedForTables = true
	anonymous.Perm = request.Perm
	if err := s.replaceRange(&anonymous); err != nil {
		return err
	}
	s.unmapPages(r)
	offset := request.Offset
	for page := r.Start; page < r.End && uint64(offset) < request.Object.size; page += PageSize {
		if s.readPage(page, request.Object, offset) != nil {
			s.unmap(r)
			return abi.ENOMEM
		}
		offset += PageSize
	}
	return nil
}

// readPage gives s a private copy, at page, of the object's page at offset.
func (s *AddressSpace) readPage(page Addr, object *Object, offset Addr) error {
	pte, err := s.tables.Walk(page)
	if err != nil {
		return err
	}
	f, err := s.mem.allocate()
	if err != nil {
		return err
	}
	contents, err := object.bytesToRead(offset)
	if err != nil {
		s.mem.decRef(f)
		return err
	}
	copy(s.mem.ram.Bytes(f)[:], contents)
	s.mapPrivate(s.regions.At(page), page, pte, f)
	return nil
}

// mapObjectPage fills e, the empty entry for page in g, which shows an object. If it fails, e stays empty.
func (s *AddressSpace) mapObjectPage(reg *region.Region, page Addr, pte *PTE) (FaultKind, error) {
	return 0, ErrUnmapped
}

// unmapFrom takes o's pages from offset on out of every region that shows them, with any
// private copies of them. It comes before o is cut short, and their frames are freed.
func (o *Object) unmapFrom(offset Addr) {}

// objectReverseMap yields each mapping of f, an ObjectPage, until yield returns false. The caller may remove them as it goes.
func (m *Memory) objectReverseMap(f Frame, yield func(pteRef) bool) {}

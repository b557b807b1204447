package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// This is the starter code for the mmap lab: see labs/mmap.md. To map a file, it reads the whole file into anonymous memory.
// So no region is ever backed by an object, and no mapping can be shared.

// mapObject adds the region that request asks for, at r, in place of whatever is there. It fails with ENOMEM.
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

// mapObjectPage fills pte, the empty PTE for page, in a region reg that is backed by an object. If it fails, pte stays empty.
// Linux calls this filemap_fault.
func (s *AddressSpace) mapObjectPage(reg *region.Region, page Addr, pte *PTE) (FaultKind, error) {
	return 0, ErrUnmapped
}

// unmapFrom unmaps o's pages, from offset onward, from every region that maps them. It also frees any private copies of those
// pages. It is called before o is truncated and their frames are freed.
func (o *Object) unmapFrom(offset Addr) {}

// objectReverseMap yields each PTE that maps f, an ObjectPage, until yield returns false. The caller may
// clear the PTEs as it goes.
func (m *Memory) objectReverseMap(f Frame, yield func(pteRef) bool) {}

package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// This is the stand-in for the mmap lab: see labs/mmap.md. To map a file, it
// reads all of it into anonymous memory. So no region ever shows an object, and nothing can be shared.

// mapObject gives s the region that m asks for, at r, in place of whatever is there. It fails with ENOMEM.
func (s *Space) mapObject(r Range, m Mapping) error {
	if m.Shared {
		return abi.ENODEV
	}
	anonymous := region.Region{Range: r}
	anonymous.PaysForPages = true
	anonymous.PaysForTables = true
	anonymous.Perm = m.Perm
	if err := s.replace(&anonymous); err != nil {
		return err
	}
	s.dropPages(r)
	offset := m.Offset
	for page := r.Start; page < r.End && uint64(offset) < m.Object.size; page += PageSize {
		if s.readPage(page, m.Object, offset) != nil {
			s.unmap(r)
			return abi.ENOMEM
		}
		offset += PageSize
	}
	return nil
}

// readPage gives s a private copy, at page, of the object's page at offset.
func (s *Space) readPage(page Addr, object *Object, offset Addr) error {
	e, err := s.tables.Walk(page)
	if err != nil {
		return err
	}
	f, err := s.mem.allocate()
	if err != nil {
		return err
	}
	contents, err := object.bytesToRead(offset)
	if err != nil {
		s.mem.release(f)
		return err
	}
	copy(s.mem.ram.Bytes(f)[:], contents)
	s.mapPrivate(s.regions.At(page), page, e, f)
	return nil
}

// mapObjectPage fills e, the empty entry for page in g, which shows an object. If it fails, e stays empty.
func (s *Space) mapObjectPage(g *region.Region, page Addr, e *Entry) (Service, error) {
	return 0, ErrUnmapped
}

// unmapFrom takes o's pages from offset on out of every region that shows them, with any
// private copies of them. It comes before o is cut short, and their frames are freed.
func (o *Object) unmapFrom(offset Addr) {}

// objectMappings yields each mapping of f, an ObjectPage, until yield returns false. The caller may remove them as it goes.
func (m *Memory) objectMappings(f Frame, yield func(mapping) bool) {}

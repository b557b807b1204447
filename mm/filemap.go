package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// Mapped files and shared memory. A region that shows an object maps the very
// frames in which the object keeps its pages, so a mapping copies nothing, and
// agrees at once with read, write and every other mapping.
//
//	a shared region  ──rw──┐
//	                       ├──> [the object's frame]
//	a private region ──r───┘    a write faults, and gets a copy: see cow.go

// mapObject gives s the region that m asks for, at r. It fails with ENOMEM.
func (s *Space) mapObject(r Range, m Mapping) error {
	if !s.mem.regions.MayView(&m.Object.source) {
		return abi.ENOMEM
	}
	// We are not told of a store through a shared mapping, so count the object as changed from now on.
	if m.Shared && !m.ReadOnly && m.Object.prepareToChange() != nil {
		return abi.ENOMEM
	}
	model := region.Region{Range: r, Offset: m.Offset}
	model.Source = &m.Object.source
	model.Kind = m.Kind
	model.Shared = m.Shared
	model.ReadOnly = m.ReadOnly
	model.Permit(m.Perm)
	return s.replace(&model)
}

// mapObjectPage fills e, the empty entry for page in g, which shows an object. If it fails, e stays empty.
func (s *Space) mapObjectPage(g *region.Region, page Addr, e *Entry) (Service, error) {
	object := s.mem.objectOf(g)
	offset := g.OffsetOf(page)
	if uint64(offset) >= object.size {
		return 0, ErrPastEnd
	}
	f, how, err := object.frameAt(offset)
	if err != nil {
		return 0, err
	}
	s.setEntry(e, page, s.entryFor(g, f))
	return how, nil
}

// unmapFrom takes o's pages from offset on out of every region that shows them, with any
// private copies of them. It comes before o is cut short, and their frames are freed.
func (o *Object) unmapFrom(offset Addr) {
	gone := Range{Start: offset, End: ^Addr(0)}
	for _, g := range o.source.Views() {
		o.mem.spaceOf(g).dropPages(g.Showing(gone))
	}
}

// objectMappings yields each mapping of f, an ObjectPage, by looking in each region that shows the object.
func (m *Memory) objectMappings(f Frame, yield func(mapping) bool) {
	row := m.frameTable[f]
	offsets := Range{Start: row.page, End: row.page + PageSize}
	for _, g := range m.objects.get(row.owner).source.Views() {
		shown := g.Showing(offsets)
		if shown.Empty() {
			continue
		}
		if found, ok := m.spaceOf(g).mappingAt(shown.Start, f); ok && !yield(found) {
			return
		}
	}
}

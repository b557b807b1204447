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
func (s *AddressSpace) mapObject(r Range, request MapRequest) error {
	if !s.mem.regions.CanMap(&request.Object.backing) {
		return abi.ENOMEM
	}
	// We are not told of a store through a shared mapping, so count the object as changed from now on.
	if request.Shared && !request.ReadOnly && request.Object.prepareToWrite() != nil {
		return abi.ENOMEM
	}
	template := region.Region{Range: r, Offset: request.Offset}
	template.Backing = &request.Object.backing
	template.Kind = request.Kind
	template.Shared = request.Shared
	template.ReadOnly = request.ReadOnly
	template.SetPerm(request.Perm)
	return s.replaceRange(&template)
}

// mapObjectPage fills e, the empty entry for page in g, which shows an object. If it fails, e stays empty.
func (s *AddressSpace) mapObjectPage(reg *region.Region, page Addr, pte *PTE) (FaultKind, error) {
	object := s.mem.objectOf(reg)
	offset := reg.OffsetOf(page)
	if uint64(offset) >= object.size {
		return 0, ErrPastEnd
	}
	f, how, err := object.frameAt(offset)
	if err != nil {
		return 0, err
	}
	s.setPTE(pte, page, s.pteFor(reg, f))
	return how, nil
}

// unmapFrom takes o's pages from offset on out of every region that shows them, with any
// private copies of them. It comes before o is cut short, and their frames are freed.
func (o *Object) unmapFrom(offset Addr) {
	gone := Range{Start: offset, End: ^Addr(0)}
	for _, reg := range o.backing.Regions() {
		o.mem.addressSpaceOf(reg).unmapPages(reg.AddressesOf(gone))
	}
}

// objectReverseMap yields each mapping of f, an ObjectPage, by looking in each region that shows the object.
func (m *Memory) objectReverseMap(f Frame, yield func(pteRef) bool) {
	desc := m.frameTable[f]
	offsets := Range{Start: desc.page, End: desc.page + PageSize}
	for _, reg := range m.objects.get(desc.owner).backing.Regions() {
		shown := reg.AddressesOf(offsets)
		if shown.Empty() {
			continue
		}
		if found, ok := m.addressSpaceOf(reg).findPTE(shown.Start, f); ok && !yield(found) {
			return
		}
	}
}

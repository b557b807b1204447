package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// Memory-mapped files and shared memory. A region that is backed by a memory object maps the object's own frames. So mmap
// copies nothing, and a change is visible at once to read, write and every other mapping.
//
//	a shared region  ──rw──┐
//	                       ├──> [the object's frame]
//	a private region ──r───┘    a write faults, and gets a copy: see cow.go

// mapObject adds the region that request asks for, at r, in place of whatever is there. It fails with ENOMEM.
func (s *AddressSpace) mapObject(r Range, request MapRequest) error {
	if !s.mem.regions.CanMap(&request.Object.backing) {
		return abi.ENOMEM
	}
	// A store through a shared mapping does not enter the kernel, so treat the object as modified from now on.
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

// mapObjectPage fills pte, the empty PTE for page, in a region reg that is backed by an object. If it fails, pte stays empty.
// Linux calls this filemap_fault.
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

// unmapFrom unmaps o's pages, from offset onward, from every region that maps them. It also frees any private copies of those
// pages. It is called before o is truncated and their frames are freed.
func (o *Object) unmapFrom(offset Addr) {
	gone := Range{Start: offset, End: ^Addr(0)}
	for _, reg := range o.backing.Regions() {
		o.mem.addressSpaceOf(reg).unmapPages(reg.AddressesOf(gone))
	}
}

// objectReverseMap yields each PTE that maps f, an ObjectPage, by looking in each region that maps the object.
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

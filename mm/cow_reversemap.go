package mm

import "tidemark/mm/pagetable"

// The reverse map of private pages. A frame that fork has shared has the same virtual address in every address space that maps
// it. So the one address in its frame descriptor is enough to find all of its PTEs.

// privateReverseMap yields each PTE that maps f, a PrivatePage, by looking in each address space. It starts with the address
// space that mapped f first, which is usually the only one.
func (m *Memory) privateReverseMap(f Frame, yield func(pteRef) bool) {
	desc := m.frameTable[f]
	left := m.frames.RefCount(f)
	id := desc.owner
	for range m.addressSpaces.items {
		if found, ok := m.addressSpaces.get(id).findPTE(desc.page, f); ok {
			left--
			if !yield(found) || left == 0 {
				return
			}
		}
		id = m.addressSpaces.after(id)
	}
}

// prepareToMove prepares the pages of r to be moved to new addresses by mremap. It copies each private page that s
// shares with another address space.
func (s *AddressSpace) prepareToMove(r Range) error {
	for addr, pte := range s.tables.PTEs(r) {
		if !pte.Has(pagetable.Present) || !s.mem.isPrivate(pte.Frame()) {
			continue
		}
		if _, err := s.copyOnWrite(s.regions.At(addr), addr, pte); err != nil {
			return err
		}
	}
	return nil
}

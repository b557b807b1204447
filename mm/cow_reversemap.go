package mm

import "tidemark/mm/pagetable"

// A frame that a fork has shared is at the same address in every space that maps it.
// So the one address in its row of the frame table is enough to find them all.

// privateReverseMap yields each mapping of f, a PrivatePage, by looking in each space.
// It starts with the one that mapped f first, which is usually the only one.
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

// prepareToMove readies the pages of r for having new addresses, by making each private frame s's alone.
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

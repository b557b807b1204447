package mm

import "tidemark/mm/pagetable"

// A frame that a fork has shared is at the same address in every space that maps it.
// So the one address in its row of the frame table is enough to find them all.

// privateMappings yields each mapping of f, a PrivatePage, by looking in each space.
// It starts with the one that mapped f first, which is usually the only one.
func (m *Memory) privateMappings(f Frame, yield func(mapping) bool) {
	row := m.frameTable[f]
	left := m.frames.Refs(f)
	id := row.owner
	for range m.spaces.items {
		if found, ok := m.spaces.get(id).mappingAt(row.page, f); ok {
			left--
			if !yield(found) || left == 0 {
				return
			}
		}
		id = m.spaces.after(id)
	}
}

// prepareToMove readies the pages of r for having new addresses, by making each private frame s's alone.
func (s *Space) prepareToMove(r Range) error {
	for addr, e := range s.tables.Entries(r) {
		if !e.Has(pagetable.Present) || !s.mem.isPrivate(e.Frame()) {
			continue
		}
		if _, err := s.unshare(s.regions.At(addr), addr, e); err != nil {
			return err
		}
	}
	return nil
}

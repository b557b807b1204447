package mm

import (
	"tidemark/abi"
	"tidemark/mm/pagetable"
)

// A store through a shared view must change its file's time. The kernel is not
// told of one, but the CPU marks the entry Dirty. We look when the entry changes, and at msync.

// noteStore tells the owner of f, which a Dirty entry maps, if that is an object.
func (m *Memory) noteStore(f Frame) {
	row := &m.frameTable[f]
	if row.use != ObjectPage {
		return
	}
	if label := m.objects.get(row.owner).Label; label != nil {
		label.Stored()
	}
}

// Sync is msync. There is nothing to write back, since a view shows the file's own pages.
// With invalidate it fails with EBUSY if any of r is locked.
func (s *Space) Sync(r Range, invalidate bool) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	for g := range s.regions.Within(r) {
		if invalidate && g.Locked {
			return abi.EBUSY
		}
		if !g.Shared {
			continue
		}
		for page, e := range s.tables.Entries(g.Clip(r)) {
			if e.Has(pagetable.Dirty) {
				s.setEntry(e, page, e.Without(pagetable.Dirty))
			}
		}
		s.tlb.Flush()
	}
	return s.checkMapped(r)
}

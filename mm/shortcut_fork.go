package mm

import "tidemark/mm/pagetable"

// Shortcuts for a fork, and for the exit that usually follows. The plain ways, in cow.go and
// entries.go, make five calls for each page, and to QEMU a call is dearer than all the rest.

// giveQuickly is givePages, if suitsShortcuts says so. A small region still takes the plain way.
func (s *Space) giveQuickly(child *Space) error {
	for g := range s.regions.All() {
		var err error
		if s.suitsShortcuts(g.Range) {
			err = s.giveRuns(child, g.Range)
		} else {
			err = s.giveRange(child, g.Range)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Space) giveRuns(child *Space, r Range) error {
	for !r.Empty() {
		from, part := s.tables.Run(r)
		r.Start = part.End
		if allEmpty(from) {
			continue
		}
		if _, err := child.tables.Walk(part.Start); err != nil {
			return err
		}
		to, _ := child.tables.Run(part)
		s.stopOtherCPUs(part.Start)
		resident, protected := s.mem.shareRun(from)
		copy(to, from)
		child.resident += resident
		if protected {
			s.mem.mmu.InvalidateAll(s.Root())
		}
	}
	return nil
}

// shareRun is share for many entries. It counts those that are present, and reports whether any became read-only.
func (m *Memory) shareRun(entries []Entry) (resident Pages, protected bool) {
	for i, e := range entries {
		if e.Has(pagetable.Swapped) {
			m.slots.Hold(e.Slot())
		}
		if !e.Has(pagetable.Present) {
			continue
		}
		resident++
		if !m.isPrivate(e.Frame()) {
			continue
		}
		m.frames.Hold(e.Frame())
		if e.Has(pagetable.Writable) {
			entries[i] = e.Without(pagetable.Writable)
			protected = true
		}
	}
	return resident, protected
}

// dropQuickly is dropPages, if suitsShortcuts says so.
func (s *Space) dropQuickly(r Range) {
	const forgetAllAbove = 64 // pages, as in the TLB's own Flush
	m := s.mem
	var dropped Pages
	for !r.Empty() {
		entries, part := s.tables.Run(r)
		r.Start = part.End
		if allEmpty(entries) {
			continue
		}
		s.stopOtherCPUs(part.Start)
		for i, e := range entries {
			if e == 0 {
				continue
			}
			entries[i] = 0
			if e.Has(pagetable.Swapped) {
				m.slots.Drop(e.Slot())
				continue
			}
			if m.isPrivate(e.Frame()) {
				m.frames.Drop(e.Frame())
			} else if e.Has(pagetable.Dirty) {
				m.noteStore(e.Frame())
			}
			dropped++
			if dropped <= forgetAllAbove {
				s.tlb.Forget(part.Start.Plus(Pages(i)))
			}
		}
	}
	s.resident -= dropped
	if dropped > forgetAllAbove {
		m.mmu.InvalidateAll(s.Root())
	}
}

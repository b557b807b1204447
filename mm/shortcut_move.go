package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A shortcut for mremap. The plain way, in remap.go, walks the tables three times for each
// page, and tells the TLB of each. realloc moves thousands at once, so this goes a table at a time.

// mayMoveQuickly reports whether moveQuickly can carry the pages of r to a region like model.
// They must be anonymous, and s's alone: see sharers.go.
func (s *Space) mayMoveQuickly(r Range, model *region.Region) bool {
	if !s.suitsShortcuts(r) || model.Source != nil {
		return false
	}
	for rest := r; !rest.Empty(); {
		entries, part := s.tables.Run(rest)
		for _, e := range entries {
			isReadOnly := e&(pagetable.Present|pagetable.Writable) == pagetable.Present
			if isReadOnly && e.Frame() != s.mem.zero && s.mem.frames.Refs(e.Frame()) > 1 {
				return false
			}
		}
		rest.Start = part.End
	}
	return true
}

// moveQuickly is movePages, if mayMoveQuickly says so.
func (s *Space) moveQuickly(r Range, distance Addr) error {
	for rest := r; !rest.Empty(); {
		from, part := s.runToMove(rest, distance)
		if !allEmpty(from) {
			if _, err := s.tables.Walk(part.Start + distance); err != nil {
				return err
			}
		}
		rest.Start = part.End
	}
	s.stopOtherCPUs(r.Start)
	for rest := r; !rest.Empty(); {
		from, part := s.runToMove(rest, distance)
		if !allEmpty(from) {
			to, _ := s.tables.Run(Range{Start: part.Start + distance, End: part.End + distance})
			s.mem.moveRun(to, from, distance)
		}
		rest.Start = part.End
	}
	s.mem.mmu.InvalidateAll(s.Root())
	return nil
}

// runToMove is the tables' Run, cut short if need be so that the entries lie in one table after they move too.
func (s *Space) runToMove(r Range, distance Addr) ([]Entry, Range) {
	entries, part := s.tables.Run(r)
	if entries == nil {
		return nil, part
	}
	part.End = min(part.End, pagetable.Level(1).Around(part.Start+distance).End-distance)
	return entries[:part.Pages()], part
}

func (m *Memory) moveRun(to, from []Entry, distance Addr) {
	rows, zero := m.frameTable, m.zero
	for _, e := range from {
		if e.Has(pagetable.Present) && e.Frame() != zero {
			rows[e.Frame()].page += distance
		}
	}
	copy(to, from)
	clear(from)
}

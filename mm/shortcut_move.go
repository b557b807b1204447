package mm

import (
	"iter"
	"slices"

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
	for part := range runsToMove(r, distance) {
		from, _ := s.tables.Run(part)
		if !slices.ContainsFunc(from, func(e Entry) bool { return e != 0 }) {
			continue
		}
		if _, err := s.tables.Walk(part.Start + distance); err != nil {
			return err
		}
	}
	for part := range runsToMove(r, distance) {
		from, _ := s.tables.Run(part)
		to, _ := s.tables.Run(Range{Start: part.Start + distance, End: part.End + distance})
		if from != nil && to != nil {
			s.mem.moveRun(to, from, distance)
		}
	}
	s.mem.mmu.InvalidateAll(s.Root())
	return nil
}

// runsToMove cuts r into parts that each lie in one table, both before and after they move.
func runsToMove(r Range, distance Addr) iter.Seq[Range] {
	return func(yield func(Range) bool) {
		for start := r.Start; start < r.End; {
			here := pagetable.Level(1).Around(start).End
			there := pagetable.Level(1).Around(start+distance).End - distance
			end := min(here, there, r.End)
			if !yield(Range{Start: start, End: end}) {
				return
			}
			start = end
		}
	}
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

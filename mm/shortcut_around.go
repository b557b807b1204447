package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A shortcut for reads. A fault costs far more than an entry does, so after one we
// also map the neighbours that need no frame and no disk. Linux calls this fault-around.
// Writes get no such help: a first write is always one fault and one page.

const aroundPages = 16

// MapAround follows a fault that read addr or ran it, and was served.
func (s *Space) MapAround(addr Addr) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	g := s.regions.At(addr)
	if g.Source != nil {
		s.mapResidentAround(g, addr.PageDown())
	} else if !g.Unreserved { // there, each entry would have to be paid for
		s.mapZerosAhead(g, addr.PageDown())
	}
	s.peak = max(s.peak, s.resident)
}

// mapResidentAround maps the pages near page that g's object has in RAM.
func (s *Space) mapResidentAround(g *region.Region, page Addr) {
	object := s.mem.objectOf(g)
	start := page.RoundDown(aroundPages * PageSize)
	entries, near := s.tables.Run(g.Clip(Range{Start: start, End: start.Plus(aroundPages)}))
	for i := range entries {
		addr := near.Start.Plus(Pages(i))
		offset := g.OffsetOf(addr)
		if entries[i] != 0 || uint64(offset) >= object.size {
			continue
		}
		if theirs := object.pages.Lookup(offset); theirs != nil && theirs.Has(pagetable.Present) {
			s.setEntry(&entries[i], addr, s.entryFor(g, theirs.Frame()))
		}
	}
}

// mapZerosAhead is for a program that reads through fresh memory in order. It waits for a
// run of such reads, so that a few by hand still show as one fault each.
func (s *Space) mapZerosAhead(g *region.Region, page Addr) {
	const run = 8
	if page-g.Start < run*PageSize {
		return
	}
	for back := range Pages(run) {
		e := s.tables.Lookup(page.Plus(-back))
		if e == nil || !e.Has(pagetable.Present) || e.Frame() != s.mem.zero {
			return
		}
	}
	entries, ahead := s.tables.Run(g.Clip(Range{Start: page, End: page.Plus(2 * aroundPages)}))
	for i := range entries {
		if entries[i] == 0 {
			s.setEntry(&entries[i], ahead.Start.Plus(Pages(i)), s.entryFor(g, s.mem.zero))
		}
	}
}

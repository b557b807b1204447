package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A shortcut for reads. A fault costs far more than an entry does, so after one we
// also map the neighbours that need no frame and no disk. Linux calls this fault-around.
// Writes get no such help: a first write is always one fault and one page.

const aroundPages = 16

// FaultAround follows a fault that read addr or ran it, and was served.
func (s *AddressSpace) FaultAround(addr Addr) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	reg := s.regions.At(addr)
	if reg.Backing != nil {
		s.mapResidentAround(reg, addr.PageDown())
	} else if !reg.Unreserved { // there, each entry would have to be paid for
		s.mapZeroPageAhead(reg, addr.PageDown())
	}
	s.peak = max(s.peak, s.resident)
}

// mapResidentAround maps the pages near page that g's object has in RAM.
func (s *AddressSpace) mapResidentAround(reg *region.Region, page Addr) {
	object := s.mem.objectOf(reg)
	start := page.RoundDown(aroundPages * PageSize)
	ptes, near := s.tables.Run(reg.Clip(Range{Start: start, End: start.Plus(aroundPages)}))
	for i := range ptes {
		addr := near.Start.Plus(Pages(i))
		offset := reg.OffsetOf(addr)
		if ptes[i] != 0 || uint64(offset) >= object.size {
			continue
		}
		if theirs := object.pages.Lookup(offset); theirs != nil && theirs.Has(pagetable.Present) {
			s.setPTE(&ptes[i], addr, s.pteFor(reg, theirs.Frame()))
		}
	}
}

// mapZeroPageAhead is for a program that reads through fresh memory in order. It waits for a
// run of such reads, so that a few by hand still show as one fault each.
func (s *AddressSpace) mapZeroPageAhead(reg *region.Region, page Addr) {
	const run = 8
	if page-reg.Start < run*PageSize {
		return
	}
	for back := range Pages(run) {
		pte := s.tables.Lookup(page.Plus(-back))
		if pte == nil || !pte.Has(pagetable.Present) || pte.Frame() != s.mem.zeroPage {
			return
		}
	}
	ptes, ahead := s.tables.Run(reg.Clip(Range{Start: page, End: page.Plus(2 * aroundPages)}))
	for i := range ptes {
		if ptes[i] == 0 {
			s.setPTE(&ptes[i], ahead.Start.Plus(Pages(i)), s.pteFor(reg, s.mem.zeroPage))
		}
	}
}

package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// Fault-around, a fast path for reads. A page fault costs far more than setting a PTE. So after a read fault, the kernel also
// maps nearby pages that need no new frame and no disk read, which saves later faults. Linux does the same. There is no
// fault-around for writes: the first write to a page is always one page fault.

const aroundPages = 16

// FaultAround is called after a successful page fault that read or executed addr.
func (s *AddressSpace) FaultAround(addr Addr) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	reg := s.regions.At(addr)
	if reg.Backing != nil {
		s.mapResidentAround(reg, addr.PageDown())
	} else if !reg.Unreserved { // in an unreserved region, each PTE would have to be charged
		s.mapZeroPageAhead(reg, addr.PageDown())
	}
	s.peak = max(s.peak, s.resident)
}

// mapResidentAround maps the pages near page that reg's object has in RAM.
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

// mapZeroPageAhead helps a program that reads through untouched memory in order. It acts only after several such reads in a
// row, so that a small experiment still shows one page fault for each page.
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

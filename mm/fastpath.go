package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// The fast paths do the same work as plainer code elsewhere, much faster, in the common cases. Each one at least doubles the
// speed of a row of `make bench`. You do not need them to understand the kernel. They depend on our solutions to the labs, so
// a handout has labs/_starter/all/mm/fastpath.go in their place.

// canUseFastPath reports whether r is large enough to be worth handling one page table at a time. The fast paths bypass
// setPTE, so they cannot be used while tracing, or with unreserved regions.
func (s *AddressSpace) canUseFastPath(r Range) bool {
	const fewestPages = 8 // so that small examples use the plain code
	return r.Pages() >= fewestPages && s.mem.fastPaths && s.mem.tracer == nil && s.unreserved == 0
}

func allEmpty(ptes []PTE) bool {
	for _, pte := range ptes {
		if pte != 0 {
			return false
		}
	}
	return true
}

// Fast paths for fork, and for the exit that usually follows. The plain code, in cow.go and pte.go, makes five function calls
// for each page, and under QEMU a function call costs more than the rest of the work.

// copyPTEsFast is the fast path for copyPTEs. A small region still uses the plain code.
func (s *AddressSpace) copyPTEsFast(child *AddressSpace) error {
	for reg := range s.regions.All() {
		var err error
		if s.canUseFastPath(reg.Range) {
			err = s.copyPTERuns(child, reg.Range)
		} else {
			err = s.copyPTERange(child, reg.Range)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *AddressSpace) copyPTERuns(child *AddressSpace, r Range) error {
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

// shareRun is sharePage for many PTEs. It counts those that are present, and reports whether any became read-only.
func (m *Memory) shareRun(ptes []PTE) (resident Pages, protected bool) {
	for i, pte := range ptes {
		if pte.Has(pagetable.Swapped) {
			m.slots.IncRef(pte.Slot())
		}
		if !pte.Has(pagetable.Present) {
			continue
		}
		resident++
		if !m.isPrivate(pte.Frame()) {
			continue
		}
		m.frames.IncRef(pte.Frame())
		if pte.Has(pagetable.Writable) {
			ptes[i] = pte.Without(pagetable.Writable)
			protected = true
		}
	}
	return resident, protected
}

// unmapPagesFast is the fast path for unmapPages.
func (s *AddressSpace) unmapPagesFast(r Range) {
	const flushAllAbove = 64 // pages, as in TLB.Flush
	m := s.mem
	var dropped Pages
	for !r.Empty() {
		ptes, part := s.tables.Run(r)
		r.Start = part.End
		if allEmpty(ptes) {
			continue
		}
		s.stopOtherCPUs(part.Start)
		for i, pte := range ptes {
			if pte == 0 {
				continue
			}
			ptes[i] = 0
			if pte.Has(pagetable.Swapped) {
				m.slots.DecRef(pte.Slot())
				continue
			}
			if m.isPrivate(pte.Frame()) {
				if m.frames.DecRef(pte.Frame()) && m.swapCache.Len() > 0 {
					m.removeFromSwapCache(pte.Frame())
				}
			} else if pte.Has(pagetable.Dirty) {
				m.noteDirtyPage(pte.Frame())
			}
			dropped++
			if dropped <= flushAllAbove {
				s.tlb.Invalidate(part.Start.Plus(Pages(i)))
			}
		}
	}
	s.resident -= dropped
	if dropped > flushAllAbove {
		m.mmu.InvalidateAll(s.Root())
	}
}

// A fast path for mremap. The plain code, in linux_mremap.go, walks the page tables three times for each page, and invalidates
// each TLB entry. realloc moves thousands of pages at once, so this code moves one page table's worth at a time.

// canMoveFast reports whether movePagesFast can move the pages of r to a region like template. They must be anonymous, and not
// shared with another address space: see cow_reversemap.go.
func (s *AddressSpace) canMoveFast(r Range, template *region.Region) bool {
	if !s.canUseFastPath(r) || template.Backing != nil {
		return false
	}
	for rest := r; !rest.Empty(); {
		ptes, part := s.tables.Run(rest)
		for _, pte := range ptes {
			isReadOnly := pte&(pagetable.Present|pagetable.Writable) == pagetable.Present
			if isReadOnly && pte.Frame() != s.mem.zeroPage && s.mem.frames.RefCount(pte.Frame()) > 1 {
				return false
			}
		}
		rest.Start = part.End
	}
	return true
}

// movePagesFast is the fast path for movePages.
func (s *AddressSpace) movePagesFast(r Range, distance Addr) error {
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

// runToMove is Tree.Run, shortened if necessary so that the PTEs also lie in one page table after they move.
func (s *AddressSpace) runToMove(r Range, distance Addr) ([]PTE, Range) {
	ptes, part := s.tables.Run(r)
	if ptes == nil {
		return nil, part
	}
	part.End = min(part.End, pagetable.Level(1).Around(part.Start+distance).End-distance)
	return ptes[:part.Pages()], part
}

func (m *Memory) moveRun(to, from []PTE, distance Addr) {
	descs, zero := m.frameTable, m.zeroPage
	for _, pte := range from {
		if pte.Has(pagetable.Present) && pte.Frame() != zero {
			descs[pte.Frame()].page += distance
		}
	}
	copy(to, from)
	clear(from)
}

package mm

import (
	"tidemark/abi"
	"tidemark/mm/page"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// Remap is mremap: it changes the size of the mapping at old, and returns its address. With mayMove, the mapping moves if it
// cannot grow in place. If to is not 0, the mapping moves to that address.
func (s *AddressSpace) Remap(old Range, size uint64, mayMove bool, to Addr) (Addr, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	reg := s.regions.At(old.Start)
	if reg == nil {
		return 0, abi.EFAULT
	}
	wanted, fits := page.RangeOf(old.Start, size)
	mayStay := to == 0 && fits
	if mayStay && wanted.End == old.End {
		return old.Start, nil
	}
	if mayStay && wanted.End < old.End {
		return old.Start, s.tryUnmap(Range{Start: wanted.End, End: old.End})
	}

	if old.Empty() && !reg.Shared { // a length of 0 asks for a second mapping of shared memory
		return 0, abi.EINVAL
	}
	kept := Range{Start: old.Start, End: old.Start.Plus(min(old.Pages(), page.CountFor(size)))}
	if kept.End > reg.End {
		return 0, abi.EFAULT
	}
	if reg.Locked && !s.withinLockLimit(page.CountFor(size)-old.Pages()) {
		return 0, abi.EAGAIN
	}
	if mayStay && old.End == reg.End && wanted.End <= reg.Next().Start {
		return old.Start, s.extend(reg, wanted.End)
	}
	if !mayMove {
		return 0, abi.ENOMEM
	}

	how := Anywhere
	if to != 0 {
		how = Replace
	}
	dest, err := s.place(to, size, how)
	if err != nil {
		return 0, err
	}
	if dest.Overlaps(old) {
		return 0, abi.EINVAL
	}
	template := region.Region{Range: dest, Attributes: reg.Attributes, Offset: reg.OffsetOf(old.Start)}
	if template.Kind != region.Segment { // a part of the heap or the stack becomes a plain region when it moves
		template.Kind = region.Plain
	}
	return dest.Start, s.move(old, kept, &template)
}

// extend grows reg up to end. The pages in between are unmapped.
func (s *AddressSpace) extend(reg *region.Region, end Addr) error {
	more := region.Region{Range: Range{Start: reg.End, End: end}, Attributes: reg.Attributes, Offset: reg.OffsetOf(reg.End)}
	if !s.withinLimits(s.changeToGrow(&more)) {
		return abi.ENOMEM
	}
	s.addRegion(&more)
	return nil
}

// move replaces the range old with a region like template, and moves the pages of kept into it. Every step that can fail
// comes before any page moves.
func (s *AddressSpace) move(old, kept Range, template *region.Region) error {
	if !s.withinLimits(s.changeToMove(old, template)) {
		return abi.ENOMEM
	}
	movePages := s.movePages
	if s.canMoveFast(kept, template) {
		movePages = s.movePagesFast // fastpath.go
	} else if s.prepareToMove(kept) != nil {
		return abi.ENOMEM
	}
	s.unmap(template.Range)
	s.insertRegion(template)
	if movePages(kept, template.Start-old.Start) != nil {
		s.unmap(template.Range)
		return abi.ENOMEM
	}
	if !old.Empty() {
		s.unmap(old)
	}
	return nil
}

// movePages adds distance to the address of each page in r. If it fails, no page has moved.
func (s *AddressSpace) movePages(r Range, distance Addr) error {
	for from := range s.tables.PTEs(r) {
		if _, err := s.tables.Walk(from + distance); err != nil {
			return err
		}
	}
	for from, pte := range s.tables.PTEs(r) {
		to := from + distance
		moved := *pte
		s.setPTE(pte, from, 0)
		s.setPTE(s.tables.Lookup(to), to, moved)
		if moved.Has(pagetable.Present) && s.mem.isPrivate(moved.Frame()) {
			s.mem.assign(moved.Frame(), PrivatePage, s.id, to)
		}
	}
	s.tlb.Flush()
	return nil
}

// changeToMove gives credit for the old pages. It gives none for their page tables, because the old and new
// tables both exist for a moment.
func (s *AddressSpace) changeToMove(old Range, template *region.Region) usageChange {
	change := s.changeToMap(template)
	if !old.Empty() {
		back := s.changeToUnmap(old)
		change.cost.Pages += back.cost.Pages
		if template.Locked {
			change.cost.Tables -= old.Pages()
		}
		change.size += back.size
		change.data += back.data
		change.regions += back.regions
	}
	return change
}

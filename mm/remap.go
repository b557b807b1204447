package mm

import (
	"tidemark/abi"
	"tidemark/mm/page"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// Remap changes the size of the mapping at old, and returns its address. With
// mayMove it goes elsewhere if it cannot grow in place. If to is not 0 it goes there.
func (s *Space) Remap(old Range, size uint64, mayMove bool, to Addr) (Addr, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	g := s.regions.At(old.Start)
	if g == nil {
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

	if old.Empty() && !g.Shared { // a length of 0 asks for a second view of shared memory
		return 0, abi.EINVAL
	}
	kept := Range{Start: old.Start, End: old.Start.Plus(min(old.Pages(), page.CountFor(size)))}
	if kept.End > g.End {
		return 0, abi.EFAULT
	}
	if g.Locked && !s.withinLockLimit(page.CountFor(size)-old.Pages()) {
		return 0, abi.EAGAIN
	}
	if mayStay && old.End == g.End && wanted.End <= g.Next().Start {
		return old.Start, s.extend(g, wanted.End)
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
	model := region.Region{Range: dest, Traits: g.Traits, Offset: g.OffsetOf(old.Start)}
	if model.Kind != region.Segment { // a piece of the heap or the stack is neither once it has moved
		model.Kind = region.Plain
	}
	return dest.Start, s.move(old, kept, &model)
}

// extend makes g reach up to end, over free pages.
func (s *Space) extend(g *region.Region, end Addr) error {
	more := region.Region{Range: Range{Start: g.End, End: end}, Traits: g.Traits, Offset: g.OffsetOf(g.End)}
	if !s.affords(s.demandToGrow(&more)) {
		return abi.ENOMEM
	}
	s.grant(&more)
	return nil
}

// move replaces the pages old with a region like model, and carries the pages of kept across.
// All that can fail comes before any page moves.
func (s *Space) move(old, kept Range, model *region.Region) error {
	if !s.affords(s.demandToMove(old, model)) {
		return abi.ENOMEM
	}
	carry := s.movePages
	if s.mayMoveQuickly(kept, model) {
		carry = s.moveQuickly // shortcut_move.go
	} else if s.prepareToMove(kept) != nil {
		return abi.ENOMEM
	}
	s.unmap(model.Range)
	s.insert(model)
	if carry(kept, model.Start-old.Start) != nil {
		s.unmap(model.Range)
		return abi.ENOMEM
	}
	if !old.Empty() {
		s.unmap(old)
	}
	return nil
}

// movePages gives each page in r the address that is distance further on. If it fails, none has moved.
func (s *Space) movePages(r Range, distance Addr) error {
	for from := range s.tables.Entries(r) {
		if _, err := s.tables.Walk(from + distance); err != nil {
			return err
		}
	}
	for from, e := range s.tables.Entries(r) {
		to := from + distance
		moved := *e
		s.setEntry(e, from, 0)
		s.setEntry(s.tables.Lookup(to), to, moved)
		if moved.Has(pagetable.Present) && s.mem.isPrivate(moved.Frame()) {
			s.mem.assign(moved.Frame(), PrivatePage, s.id, to)
		}
	}
	s.tlb.Flush()
	return nil
}

// demandToMove sets the old pages off against the new. Their tables are not set off, because both exist for a moment.
func (s *Space) demandToMove(old Range, model *region.Region) demand {
	d := s.demandFor(model)
	if !old.Empty() {
		back := s.demandToUnmap(old)
		d.cost.Pages += back.cost.Pages
		if model.Locked {
			d.cost.Tables -= old.Pages()
		}
		d.size += back.size
		d.data += back.data
		d.regions += back.regions
	}
	return d
}

package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// How a space gains and loses regions. Every call is made of insert and unmap,
// and neither can fail: a call first works out what it would cost, asks, and
// only then edits. So a refusal changes nothing.

// costOf returns what the pages r cost with the traits t. Pages that lie close
// together share tables, so that depends on the neighbours. vacant is r widened
// up to them: there is a picture at pagetable.TablesFor.
func costOf(attrs *region.Attributes, r, gap Range) (c commit.Cost) {
	if attrs.ChargedForPages && !attrs.Unreserved {
		c.Pages = r.Pages()
	}
	if attrs.ChargedForTables {
		c.Tables = pagetable.TablesFor(r, gap)
	}
	if attrs.Locked { // like tables, these pages must fit in RAM
		c.Tables += r.Pages()
	}
	return c
}

// cost is costOf with the neighbours that r has now.
func (s *AddressSpace) cost(attrs *region.Attributes, r Range) commit.Cost {
	return costOf(attrs, r, s.regions.GapAround(r))
}

// insertRegion adds a region like model, whose range is free, and charges s for it.
func (s *AddressSpace) insertRegion(template *region.Region) {
	s.account.Charge(s.cost(&template.Attributes, template.Range))
	s.countPages(&template.Attributes, template.Pages())
	reg := s.regions.Insert(template)
	s.traceRegion(reg)
}

// unmap removes whatever is in r: the regions, their pages, their tables and their charge.
func (s *AddressSpace) unmap(r Range) {
	reg := s.regions.From(r.Start)
	for reg.Start < r.End {
		next := reg.Next()
		s.unmapPart(reg, reg.Clip(r))
		reg = next
	}
	s.traceUnmap(r)
}

func (s *AddressSpace) unmapPart(reg *region.Region, part Range) {
	s.unmapPages(part)
	paid := s.cost(&reg.Attributes, part)
	if paid.Tables > 0 {
		s.freeTables(part)
	}
	s.account.Uncharge(paid)
	s.countPages(&reg.Attributes, -part.Pages())

	object := s.mem.objectOf(reg)
	s.regions.Remove(reg, part)
	if object != nil {
		object.freeIfUnused()
	}
}

// tryUnmap is unmap, unless cutting a hole would take one region more than s may have.
func (s *AddressSpace) tryUnmap(r Range) error {
	if !s.regions.HasRoom(1) && s.regions.WouldSplit(r) {
		return abi.ENOMEM
	}
	s.unmap(r)
	return nil
}

// countPages notes that s has n more pages with the traits t.
func (s *AddressSpace) countPages(attrs *region.Attributes, n Pages) {
	s.size += n
	if attrs.IsData() {
		s.data += n
	}
	if attrs.Shared && attrs.Perm.Has(Write) {
		s.shared += n
	}
	if attrs.Unreserved {
		s.unreserved += n
	}
	if attrs.Locked {
		s.locked += n
		s.mem.locked += n
	}
}

// How a region's traits change, once it exists.

// changeAttributes has edit change the traits of g, and brings the books up to date. The caller has asked whether s can afford that.
func (s *AddressSpace) changeAttributes(reg *region.Region, edit func(*region.Attributes)) {
	s.account.Uncharge(s.cost(&reg.Attributes, reg.Range))
	s.countPages(&reg.Attributes, -reg.Pages())
	edit(&reg.Attributes)
	s.account.Charge(s.cost(&reg.Attributes, reg.Range))
	s.countPages(&reg.Attributes, reg.Pages())
}

// changeRange is change for all of r, which has no holes, for an edit that the entries do not show.
// It fails with ENOMEM, and changes nothing, if that takes too many regions.
func (s *AddressSpace) changeRange(r Range, edit func(*region.Attributes)) error {
	changes := func(reg *region.Region) bool {
		after := reg.Attributes
		edit(&after)
		return after != reg.Attributes
	}
	if r.Empty() {
		return nil
	}
	cuts := 0
	if first := s.regions.From(r.Start); first.Start < r.Start && changes(first) {
		cuts++
	}
	if last := s.regions.From(r.End - 1); last.End > r.End && changes(last) {
		cuts++
	}
	if !s.regions.HasRoom(cuts) {
		return abi.ENOMEM
	}
	for reg := s.regions.From(r.Start); reg.Start < r.End; reg = reg.Next() {
		if changes(reg) {
			reg = s.regions.Isolate(reg, reg.Clip(r))
			s.changeAttributes(reg, edit)
		}
	}
	s.regions.Merge(r)
	return nil
}

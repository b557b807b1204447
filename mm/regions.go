package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// Adding and removing regions. All system calls use insertRegion and unmap for this, and neither can fail. A system call
// first computes its cost and checks the limits, and only then makes the change. So a refused call changes nothing.

// costOf returns the charge for the pages r, if they have the given attributes. Nearby pages share page tables, so the charge
// depends on the neighboring regions. room is r plus the free addresses on both sides of it: see the picture at
// pagetable.TablesFor.
func costOf(attrs *region.Attributes, r, room Range) (c commit.Cost) {
	if attrs.ChargedForPages && !attrs.Unreserved { // a MAP_NORESERVE region is charged later, in page faults
		c.Pages = r.Pages()
	}
	if attrs.ChargedForTables {
		c.Tables = pagetable.TablesFor(r, room)
	}
	if attrs.Locked { // like page tables, locked pages must fit in RAM
		c.Tables += r.Pages()
	}
	return c
}

// cost is costOf with the neighbors that r has now.
func (s *AddressSpace) cost(attrs *region.Attributes, r Range) commit.Cost {
	return costOf(attrs, r, s.regions.GapAround(r))
}

// insertRegion adds a copy of the given region, whose range is free, and charges s for it.
func (s *AddressSpace) insertRegion(template *region.Region) {
	s.account.Charge(s.cost(&template.Attributes, template.Range))
	s.countPages(&template.Attributes, template.Pages())
	reg := s.regions.Insert(template)
	s.traceRegion(reg)
}

// unmap removes the regions in r, frees their pages and page tables, and uncharges them.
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
	charged := s.cost(&reg.Attributes, part)
	if charged.Tables > 0 {
		s.freeTables(part)
	}
	s.account.Uncharge(charged)
	s.countPages(&reg.Attributes, -part.Pages())

	object := s.mem.objectOf(reg) // the pages of the file or shared memory that reg maps, if any: see object.go
	s.regions.Remove(reg, part)
	if object != nil {
		object.freeIfUnused()
	}
}

// tryUnmap is unmap, but fails with ENOMEM if splitting a region would exceed the limit on regions.
func (s *AddressSpace) tryUnmap(r Range) error {
	if !s.regions.HasRoom(1) && s.regions.WouldSplit(r) {
		return abi.ENOMEM
	}
	s.unmap(r)
	return nil
}

// countPages records that s has n more pages with the given attributes. n may be negative.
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

// Changing the attributes of an existing region.

// changeAttributes calls edit to change reg's attributes, and updates the charge. The caller has checked the limits.
func (s *AddressSpace) changeAttributes(reg *region.Region, edit func(*region.Attributes)) {
	s.account.Uncharge(s.cost(&reg.Attributes, reg.Range))
	s.countPages(&reg.Attributes, -reg.Pages())
	edit(&reg.Attributes)
	s.account.Charge(s.cost(&reg.Attributes, reg.Range))
	s.countPages(&reg.Attributes, reg.Pages())
}

// changeRange is changeAttributes for all of r, which has no holes. The edit must not affect PTEs. If the change needs too
// many regions, it fails with ENOMEM and changes nothing.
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

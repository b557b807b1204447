package mm

import (
	"tidemark/mm/commit"
	"tidemark/mm/region"
)

// A usageChange is what a system call would add to an address space. A figure is negative if the call would free something.
type usageChange struct {
	cost    commit.Cost
	size    Pages // the change in the size of all regions
	data    Pages // the change in the size of the regions that count as data
	regions int   // the most regions that could be added
}

// changeToMap returns the effect of adding a region like template, in place of whatever is in its range.
func (s *AddressSpace) changeToMap(template *region.Region) usageChange {
	change := s.changeToUnmap(template.Range)
	change.cost = change.cost.Plus(s.cost(&template.Attributes, template.Range))
	change.size += template.Pages()
	if template.IsData() {
		change.data += template.Pages()
	}
	change.regions++
	return change
}

// changeToGrow is changeToMap for unmapped pages that will merge with a neighboring region.
func (s *AddressSpace) changeToGrow(more *region.Region) usageChange {
	change := s.changeToMap(more)
	change.regions = 0
	return change
}

// changeToUnmap returns the effect of unmap(r). That frees everything in r, but it may split a region in two.
func (s *AddressSpace) changeToUnmap(r Range) (change usageChange) {
	if s.regions.WouldSplit(r) {
		change.regions = 1
	}
	gap := s.regions.GapAround(r)
	for reg := range s.regions.Within(r) {
		part := reg.Clip(r)
		change.cost = change.cost.Minus(costOf(&reg.Attributes, part, gap))
		change.size -= part.Pages()
		if reg.IsData() {
			change.data -= part.Pages()
		}
		if reg.ChargedForTables {
			gap.Start = part.End // so that a page table which two parts share is counted once
		}
	}
	return change
}

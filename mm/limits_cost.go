package mm

import (
	"tidemark/mm/commit"
	"tidemark/mm/region"
)

// A usageChange is what a call would add to a space. A figure is negative if the call would give something back.
type usageChange struct {
	cost    commit.Cost
	size    Pages // of all regions
	data    Pages // of those that count as data
	regions int   // at most
}

// changeToMap returns what it takes to have a region like model, in place of whatever is in its range.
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

// changeToGrow is changeToMap free pages that will join a neighbouring region.
func (s *AddressSpace) changeToGrow(more *region.Region) usageChange {
	change := s.changeToMap(more)
	change.regions = 0
	return change
}

// changeToUnmap returns the demand of unmap(r), which gives everything back but may cut a region in two.
func (s *AddressSpace) changeToUnmap(r Range) (change usageChange) {
	if s.regions.WouldSplit(r) {
		change.regions = 1
	}
	gap := s.regions.GapAround(r)
	for reg := s.regions.From(r.Start); reg.Start < r.End; reg = reg.Next() {
		part := reg.Clip(r)
		change.cost = change.cost.Minus(costOf(&reg.Attributes, part, gap))
		change.size -= part.Pages()
		if reg.IsData() {
			change.data -= part.Pages()
		}
		if reg.ChargedForTables {
			gap.Start = part.End // so that a table which two parts share is counted once
		}
	}
	return change
}

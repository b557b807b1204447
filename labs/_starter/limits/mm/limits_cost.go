package mm

import (
	"tidemark/mm/commit"
	"tidemark/mm/region"
)

// This is the stand-in for the limits lab: see labs/limits.md. It guesses, and sets nothing off against what a call replaces.

// A usageChange is what a call would add to a space. A figure is negative if the call would give something back.
type usageChange struct {
	cost    commit.Cost
	size    Pages // of all regions
	data    Pages // of those that count as data
	regions int   // at most
}

// changeToMap returns what it takes to have a region like model, in place of whatever is in its range.
func (s *AddressSpace) changeToMap(template *region.Region) usageChange {
	guess := usageChange{regions: 1}
	if !s.regions.IsFree(template.Range) {
		guess.regions = 2
	}
	if template.ChargedForPages && !template.Unreserved {
		guess.cost.Pages = template.Pages()
	}
	return guess
}

// changeToGrow is changeToMap free pages that will join a neighbouring region.
func (s *AddressSpace) changeToGrow(more *region.Region) usageChange { return s.changeToMap(more) }

// changeToUnmap returns the demand of unmap(r), which gives everything back but may cut a region in two.
func (s *AddressSpace) changeToUnmap(r Range) usageChange { return usageChange{regions: 1} }

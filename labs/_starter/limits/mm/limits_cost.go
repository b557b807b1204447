package mm

import (
	"tidemark/mm/commit"
	"tidemark/mm/region"
)

// This is the starter code for the limits lab: see labs/limits.md. It only estimates a call's cost, and gives no credit
// for what the call replaces.

// A usageChange is what a system call would add to an address space. A figure is negative if the call would free something.
type usageChange struct {
	cost    commit.Cost
	size    Pages // the change in the size of all regions
	data    Pages // the change in the size of the regions that count as data
	regions int   // the most regions that could be added
}

// changeToMap returns the effect of adding a region like template, in place of whatever is in its range.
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

// changeToGrow is changeToMap for unmapped pages that will merge with a neighboring region.
func (s *AddressSpace) changeToGrow(more *region.Region) usageChange { return s.changeToMap(more) }

// changeToUnmap returns the effect of unmap(r). That frees everything in r, but it may split a region in two.
func (s *AddressSpace) changeToUnmap(r Range) usageChange { return usageChange{regions: 1} }

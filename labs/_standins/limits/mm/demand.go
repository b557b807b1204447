package mm

import (
	"tidemark/mm/commit"
	"tidemark/mm/region"
)

// This is the stand-in for the limits lab: see labs/limits.md. It guesses, and sets nothing off against what a call replaces.

// A demand is what a call would add to a space. A figure is negative if the call would give something back.
type demand struct {
	cost    commit.Cost
	size    Pages // of all regions
	data    Pages // of those that count as data
	regions int   // at most
}

// demandFor returns what it takes to have a region like model, in place of whatever is in its range.
func (s *Space) demandFor(model *region.Region) demand {
	guess := demand{regions: 1}
	if !s.regions.IsFree(model.Range) {
		guess.regions = 2
	}
	if model.PaysForPages && !model.Unreserved {
		guess.cost.Pages = model.Pages()
	}
	return guess
}

// demandToGrow is demandFor free pages that will join a neighbouring region.
func (s *Space) demandToGrow(more *region.Region) demand { return s.demandFor(more) }

// demandToUnmap returns the demand of unmap(r), which gives everything back but may cut a region in two.
func (s *Space) demandToUnmap(r Range) demand { return demand{regions: 1} }

package mm

import (
	"tidemark/mm/commit"
	"tidemark/mm/region"
)

// A demand is what a call would add to a space. A figure is negative if the call would give something back.
type demand struct {
	cost    commit.Cost
	size    Pages // of all regions
	data    Pages // of those that count as data
	regions int   // at most
}

// demandFor returns what it takes to have a region like model, in place of whatever is in its range.
func (s *Space) demandFor(model *region.Region) demand {
	d := s.demandToUnmap(model.Range)
	d.cost = d.cost.Plus(s.cost(&model.Traits, model.Range))
	d.size += model.Pages()
	if model.IsData() {
		d.data += model.Pages()
	}
	d.regions++
	return d
}

// demandToGrow is demandFor free pages that will join a neighbouring region.
func (s *Space) demandToGrow(more *region.Region) demand {
	d := s.demandFor(more)
	d.regions = 0
	return d
}

// demandToUnmap returns the demand of unmap(r), which gives everything back but may cut a region in two.
func (s *Space) demandToUnmap(r Range) (d demand) {
	if s.regions.WouldSplit(r) {
		d.regions = 1
	}
	vacant := s.regions.Vacancy(r)
	for g := s.regions.From(r.Start); g.Start < r.End; g = g.Next() {
		part := g.Clip(r)
		d.cost = d.cost.Minus(costOf(&g.Traits, part, vacant))
		d.size -= part.Pages()
		if g.IsData() {
			d.data -= part.Pages()
		}
		if g.PaysForTables {
			vacant.Start = part.End // so that a table which two parts share is counted once
		}
	}
	return d
}

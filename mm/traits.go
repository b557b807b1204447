package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// How a region's traits change, once it exists.

// change has edit change the traits of g, and brings the books up to date. The caller has asked whether s can afford that.
func (s *Space) change(g *region.Region, edit func(*region.Traits)) {
	s.account.Refund(s.cost(&g.Traits, g.Range))
	s.countPages(&g.Traits, -g.Pages())
	edit(&g.Traits)
	s.account.Charge(s.cost(&g.Traits, g.Range))
	s.countPages(&g.Traits, g.Pages())
}

// changeRange is change for all of r, which has no holes, for an edit that the entries do not show.
// It fails with ENOMEM, and changes nothing, if that takes too many regions.
func (s *Space) changeRange(r Range, edit func(*region.Traits)) error {
	changes := func(g *region.Region) bool {
		after := g.Traits
		edit(&after)
		return after != g.Traits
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
	for g := s.regions.From(r.Start); g.Start < r.End; g = g.Next() {
		if changes(g) {
			g = s.regions.Isolate(g, g.Clip(r))
			s.change(g, edit)
		}
	}
	s.regions.Merge(r)
	return nil
}

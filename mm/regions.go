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
func costOf(t *region.Traits, r, vacant Range) (c commit.Cost) {
	if t.PaysForPages && !t.Unreserved {
		c.Pages = r.Pages()
	}
	if t.PaysForTables {
		c.Tables = pagetable.TablesFor(r, vacant)
	}
	if t.Locked { // like tables, these pages must fit in RAM
		c.Tables += r.Pages()
	}
	return c
}

// cost is costOf with the neighbours that r has now.
func (s *Space) cost(t *region.Traits, r Range) commit.Cost {
	return costOf(t, r, s.regions.Vacancy(r))
}

// insert adds a region like model, whose range is free, and charges s for it.
func (s *Space) insert(model *region.Region) {
	s.account.Charge(s.cost(&model.Traits, model.Range))
	s.countPages(&model.Traits, model.Pages())
	g := s.regions.Insert(model)
	s.traceRegion(g)
}

// unmap removes whatever is in r: the regions, their pages, their tables and their charge.
func (s *Space) unmap(r Range) {
	g := s.regions.From(r.Start)
	for g.Start < r.End {
		next := g.Next()
		s.unmapPart(g, g.Clip(r))
		g = next
	}
	s.traceUnmap(r)
}

func (s *Space) unmapPart(g *region.Region, part Range) {
	s.dropPages(part)
	paid := s.cost(&g.Traits, part)
	if paid.Tables > 0 {
		s.dropTables(part)
	}
	s.account.Refund(paid)
	s.countPages(&g.Traits, -part.Pages())

	object := s.mem.objectOf(g)
	s.regions.Remove(g, part)
	if object != nil {
		object.freeIfUnused()
	}
}

// tryUnmap is unmap, unless cutting a hole would take one region more than s may have.
func (s *Space) tryUnmap(r Range) error {
	if !s.regions.HasRoom(1) && s.regions.WouldSplit(r) {
		return abi.ENOMEM
	}
	s.unmap(r)
	return nil
}

// countPages notes that s has n more pages with the traits t.
func (s *Space) countPages(t *region.Traits, n Pages) {
	s.size += n
	if t.IsData() {
		s.data += n
	}
	if t.Shared && t.Perm.Has(Write) {
		s.shared += n
	}
	if t.Unreserved {
		s.unreserved += n
	}
	if t.Locked {
		s.locked += n
		s.mem.locked += n
	}
}

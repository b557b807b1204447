package mm

import (
	"tidemark/abi"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// Protect sets the permissions of r. Like Linux it changes the part below a
// hole, and then fails. Any other failure changes nothing.
func (s *Space) Protect(r Range, perm Perm) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	mapped := s.regions.MappedPrefix(r)
	if !mapped.Empty() {
		if err := s.checkProtect(mapped, perm); err != nil {
			return err
		}
		for g := s.regions.From(mapped.Start); g.Start < mapped.End; g = g.Next() {
			if g.Perm != perm {
				used := s.isUsed(g)
				g = s.regions.Isolate(g, g.Clip(mapped))
				s.protect(g, perm, used)
			}
		}
		s.tlb.Flush()
		s.regions.Merge(mapped)
	}
	if mapped != r {
		return abi.ENOMEM
	}
	return nil
}

// checkProtect reports why the range r, which has no holes, cannot have perm.
func (s *Space) checkProtect(r Range, perm Perm) error {
	var d demand
	var locked Pages
	for g := s.regions.From(r.Start); g.Start < r.End; g = g.Next() {
		if g.ReadOnly && perm.Has(Write) {
			return abi.EACCES
		}
		part := g.Clip(r)
		after := g.Traits
		after.Permit(perm)
		if after.PaysForPages && !g.PaysForPages && !g.Unreserved {
			d.cost.Pages += part.Pages()
		}
		if g.Locked {
			locked += part.Pages()
		}
		if after.IsData() && !g.IsData() {
			d.data += part.Pages()
		}
		if g.Perm != perm && part.Start > g.Start {
			d.regions++
		}
		if g.Perm != perm && part.End < g.End {
			d.regions++
		}
	}
	if perm != 0 { // all of r will pay for its tables, and some of it may already
		paid := -s.demandToUnmap(r).cost.Tables - locked
		d.cost.Tables = pagetable.TablesFor(r, s.regions.Vacancy(r)) - paid
	}
	if !s.affords(d) {
		return abi.ENOMEM
	}
	return nil
}

// isUsed reports whether g must go on paying for what it has paid for. It must if it has pages. It should
// if it was cut from a region that has, or the two could never be one again.
func (s *Space) isUsed(g *region.Region) bool {
	around := g.Range
	if prev := g.Prev(); prev.End == g.Start && prev.Source == g.Source && prev.PaysForPages == g.PaysForPages {
		around.Start = prev.Start
	}
	if next := g.Next(); next.Start == g.End && next.Source == g.Source && next.PaysForPages == g.PaysForPages {
		around.End = next.End
	}
	return s.hasPages(around)
}

// protect gives all of g new permissions. The caller flushes the TLB.
func (s *Space) protect(g *region.Region, perm Perm, used bool) {
	if !used && g.PaysForTables && perm == 0 {
		s.dropTables(g.Range)
	}
	s.change(g, func(t *region.Traits) {
		if !used {
			t.PaysForPages = false
			t.PaysForTables = false
		}
		t.Permit(perm)
	})

	for page, e := range s.tables.Entries(g.Range) {
		if e.Has(pagetable.Present) {
			accessed := *e & pagetable.Accessed
			s.setEntry(e, page, s.entryFor(g, e.Frame())|accessed)
		}
	}
	s.traceRegion(g)
}

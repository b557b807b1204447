package mm

import "tidemark/abi"

// Protect sets the permissions of r. Like Linux it changes the part below a
// hole, and then fails. Any other failure changes nothing.
func (s *Space) Protect(r Range, perm Perm) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	mapped := Range{r.Start, r.Start}
	for g := s.regions.from(r.Start); g.Start <= mapped.End && mapped.End < r.End; g = g.next {
		mapped.End = min(g.End, r.End)
	}
	if mapped.End > mapped.Start {
		if err := s.mayProtect(mapped, perm); err != nil {
			return err
		}
		for g := s.regions.from(r.Start); g.Start < mapped.End; g = g.next {
			g = s.protect(g, g.clip(mapped), perm)
		}
		s.flush()
		s.regions.merge(mapped)
	}
	if mapped != r {
		return abi.ENOMEM
	}
	return nil
}

// mayProtect reports why the range r, which has no holes, cannot have perm.
func (s *Space) mayProtect(r Range, perm Perm) error {
	var need cost
	var data Pages
	var splits int
	first := s.regions.from(r.Start)
	for g := first; g.Start < r.End; g = g.next {
		if g.readOnly && perm&Write != 0 {
			return abi.EACCES
		}
		part, after := g.clip(r), g.traits
		after.permit(perm)
		if after.charged && !g.charged {
			need.pages += part.Pages()
		}
		if after.isData() && !g.isData() {
			data += part.Pages()
		}
		if g.perm != perm && part.Start > g.Start {
			splits++
		}
		if g.perm != perm && part.End < g.End {
			splits++
		}
	}
	if perm != 0 {
		need.tables = tablesFor(r, vacancy(first, r)) - s.held(r).tables
	}
	if !s.regions.hasRoom(splits) || !s.withinLimits(0, data) || !s.mem.commit.admits(need) {
		return abi.ENOMEM
	}
	return nil
}

// protect gives part of g new permissions, and returns the region that now holds that part.
func (s *Space) protect(g *region, part Range, perm Perm) *region {
	if g.perm == perm {
		return g
	}
	if part.Start > g.Start {
		g = s.regions.split(g, part.Start)
	}
	if part.End < g.End {
		s.regions.split(g, part.End)
	}

	vacant := vacancy(g, part)
	s.refund(g.costOf(part, vacant))
	s.resize(&g.traits, -part.Pages())
	if !s.tree.touched(part) { // it has no pages to go on paying for
		if g.live && perm == 0 {
			s.freeTables(part, vacant)
		}
		g.charged, g.live = false, false
	}
	g.permit(perm)
	s.charge(g.costOf(part, vacant))
	s.resize(&g.traits, part.Pages())

	s.tree.each(part, func(a Addr, e *Entry) {
		if e.has(present) {
			s.set(e, a, g.entryFor(e.frame())|*e&accessed)
		}
	})
	s.traceRegion(g)
	return g
}

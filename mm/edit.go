package mm

// The two edits from which every call is made. Neither can fail: a call first
// works out what it would cost, asks, and only then edits, so a refusal changes nothing.

// insert fills the free range model.Range with a region like model, or with
// more of a neighbour that is like it, and charges s.
func (s *Space) insert(model *region) {
	r := model.Range
	next := s.regions.from(r.Start)
	s.charge(model.costOf(r, vacancy(next, r)))
	s.resize(&model.traits, r.Pages())
	switch prev := next.prev; {
	case prev.joins(model):
		if prev.End = r.End; prev.joins(next) {
			s.regions.merge(r)
		}
	case model.joins(next):
		next.Start, next.offset = r.Start, model.offset
	default:
		model.space = s
		s.regions.link(model, next)
	}
	s.traceRegion(model)
}

// unmap removes whatever is in r: the regions, their pages, their tables and their charge.
func (s *Space) unmap(r Range) {
	g := s.regions.from(r.Start)
	for g.Start < r.End {
		part, next := g.clip(r), g.next
		vacant := vacancy(g, part)
		s.unmapPages(part)
		paid := g.costOf(part, vacant)
		if paid.tables > 0 {
			s.freeTables(part, vacant)
		}
		s.refund(paid)
		s.resize(&g.traits, -part.Pages())

		switch {
		case part == g.Range:
			s.regions.unlink(g)
		case part.End == g.End:
			g.End = part.Start
		case part.Start == g.Start:
			g.Start, g.offset = part.End, g.offsetOf(part.End)
		default:
			s.regions.split(g, part.End)
			g.End = part.Start
		}
		g = next
	}
	s.regions.searchFrom = max(s.regions.searchFrom, r.End)
	s.traceUnmap(r)
}

// freeTables frees the tables that only r needed. The CPU may cache their entries too.
func (s *Space) freeTables(r, vacant Range) {
	if s.tree.prune(r, vacant) {
		s.mem.mmu.Invalidate(s.Root(), r.Start)
	}
}

// resize notes that s has n more pages with traits t.
func (s *Space) resize(t *traits, n Pages) {
	s.size += n
	if t.isData() {
		s.data += n
	}
}

// A holding is what some part of a space amounts to.
type holding struct {
	cost
	size, data Pages
	splits     int // 1 if taking it out would cut a region in two
}

// held returns what unmap(r) would give back.
func (s *Space) held(r Range) (h holding) {
	g := s.regions.from(r.Start)
	vacant := vacancy(g, r)
	if g.Start < r.Start && r.End < g.End {
		h.splits = 1
	}
	for ; g.Start < r.End; g = g.next {
		part := g.clip(r)
		h.cost = h.cost.plus(g.costOf(part, vacant))
		h.size += part.Pages()
		if g.isData() {
			h.data += part.Pages()
		}
		if g.live {
			vacant.Start = part.End
		}
	}
	return h
}

// affords reports whether s may have a region like model, in place of whatever
// is in its range, given that it also gives up the pages of traded.
func (s *Space) affords(model *region, traded holding) bool {
	r := model.Range
	old := s.held(r)
	need := model.costOf(r, vacancy(s.regions.from(r.Start), r)).minus(old.cost).minus(cost{pages: traded.pages})
	data := -old.data - traded.data
	if model.isData() {
		data += r.Pages()
	}
	return s.regions.hasRoom(1+old.splits+traded.splits) &&
		s.withinLimits(r.Pages()-old.size-traded.size, data) && s.mem.commit.admits(need)
}

// affordsGrowth is affords for free pages that will join a neighbouring region.
func (s *Space) affordsGrowth(more *region) bool { return s.affords(more, holding{splits: -1}) }

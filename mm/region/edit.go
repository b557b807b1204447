package region

import "tidemark/mm/page"

// None of these edits can fail. A caller that may add regions asks HasRoom first.

// Insert fills the free range model.Range with a copy of model, or with more of
// a neighbour that is like it. It returns the region that now holds that range.
func (l *List) Insert(model *Region) *Region {
	next := l.From(model.Start)
	prev := next.prev
	switch {
	case prev.Joins(model):
		prev.End = model.End
		if prev.Joins(next) {
			l.absorbNext(prev)
		}
		return prev
	case model.Joins(next):
		next.Start = model.Start
		next.Offset = model.Offset
		return next
	}
	return l.link(model, next)
}

// Remove takes part out of g, which must include it.
func (l *List) Remove(g *Region, part page.Range) {
	switch {
	case part == g.Range:
		l.unlink(g)
	case part.End == g.End:
		g.End = part.Start
	case part.Start == g.Start:
		g.Offset = g.OffsetOf(part.End)
		g.Start = part.End
	default:
		l.split(g, part.End)
		g.End = part.Start
	}
	l.gaps.freed(part)
}

// Isolate makes part, which g must include, a region of its own, and returns it.
// The caller changes its traits, and then calls Merge.
func (l *List) Isolate(g *Region, part page.Range) *Region {
	if part.Start > g.Start {
		g = l.split(g, part.Start)
	}
	if part.End < g.End {
		l.split(g, part.End)
	}
	return g
}

// Merge joins the regions in and around r that can be one.
func (l *List) Merge(r page.Range) {
	g := l.From(r.Start).prev
	for g != &l.top && g.End <= r.End {
		if g.Joins(g.next) {
			l.absorbNext(g)
		} else {
			g = g.next
		}
	}
}

// split cuts g in two at addr, which is inside it, and returns the upper part.
func (l *List) split(g *Region, addr page.Addr) *Region {
	upper := *g
	upper.Start = addr
	upper.Offset = g.OffsetOf(addr)
	g.End = addr
	return l.link(&upper, g.next)
}

func (l *List) absorbNext(g *Region) {
	end := g.next.End
	l.unlink(g.next)
	g.End = end
}

// link adds a copy of model just below next.
func (l *List) link(model, next *Region) *Region {
	g := l.pool.take(model)
	g.list = l
	g.prev = next.prev
	g.next = next
	g.prev.next = g
	next.prev = g
	l.count++
	l.addToIndex(g)
	return g
}

func (l *List) unlink(g *Region) {
	l.removeFromIndex(g)
	g.prev.next = g.next
	g.next.prev = g.prev
	l.count--
	l.pool.put(g)
}

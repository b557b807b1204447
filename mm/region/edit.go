package region

import "tidemark/mm/page"

// None of these edits can fail. A caller that may add regions asks HasRoom first.

// Insert fills the free range model.Range with a copy of model, or with more of
// a neighbour that is like it. It returns the region that now holds that range.
func (l *List) Insert(template *Region) *Region {
	next := l.From(template.Start)
	prev := next.prev
	switch {
	case prev.CanMerge(template):
		prev.End = template.End
		if prev.CanMerge(next) {
			l.absorbNext(prev)
		}
		return prev
	case template.CanMerge(next):
		next.Start = template.Start
		next.Offset = template.Offset
		return next
	}
	return l.link(template, next)
}

// Remove takes part out of g, which must include it.
func (l *List) Remove(reg *Region, part page.Range) {
	switch {
	case part == reg.Range:
		l.unlink(reg)
	case part.End == reg.End:
		reg.End = part.Start
	case part.Start == reg.Start:
		reg.Offset = reg.OffsetOf(part.End)
		reg.Start = part.End
	default:
		l.split(reg, part.End)
		reg.End = part.Start
	}
	l.gaps.freed(part)
}

// Isolate makes part, which g must include, a region of its own, and returns it.
// The caller changes its traits, and then calls Merge.
func (l *List) Isolate(reg *Region, part page.Range) *Region {
	if part.Start > reg.Start {
		reg = l.split(reg, part.Start)
	}
	if part.End < reg.End {
		l.split(reg, part.End)
	}
	return reg
}

// Merge joins the regions in and around r that can be one.
func (l *List) Merge(r page.Range) {
	reg := l.From(r.Start).prev
	for reg != &l.top && reg.End <= r.End {
		if reg.CanMerge(reg.next) {
			l.absorbNext(reg)
		} else {
			reg = reg.next
		}
	}
}

// split cuts g in two at addr, which is inside it, and returns the upper part.
func (l *List) split(reg *Region, addr page.Addr) *Region {
	upper := *reg
	upper.Start = addr
	upper.Offset = reg.OffsetOf(addr)
	reg.End = addr
	return l.link(&upper, reg.next)
}

func (l *List) absorbNext(reg *Region) {
	end := reg.next.End
	l.unlink(reg.next)
	reg.End = end
}

// link adds a copy of model just below next.
func (l *List) link(template, next *Region) *Region {
	reg := l.pool.alloc(template)
	reg.list = l
	reg.prev = next.prev
	reg.next = next
	reg.prev.next = reg
	next.prev = reg
	l.count++
	l.addToIndex(reg)
	return reg
}

func (l *List) unlink(reg *Region) {
	l.removeFromIndex(reg)
	reg.prev.next = reg.next
	reg.next.prev = reg.prev
	l.count--
	l.pool.free(reg)
}

package region

import "tidemark/mm/page"

// None of these edits can fail. A caller that might add regions checks HasRoom first.

// Insert adds a copy of template, whose range is free. If a neighbor has the same attributes, Insert extends that neighbor
// instead. It returns the region that now contains the range.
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

// Remove removes part from reg, which must contain it.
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

// Isolate splits reg so that part is a region of its own, and returns that region. The caller changes its
// attributes, and then calls Merge.
func (l *List) Isolate(reg *Region, part page.Range) *Region {
	if part.Start > reg.Start {
		reg = l.split(reg, part.Start)
	}
	if part.End < reg.End {
		l.split(reg, part.End)
	}
	return reg
}

// Merge merges adjacent regions in and around r that have the same attributes.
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

// split cuts reg in two at addr, which is inside it, and returns the upper part.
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

// link adds a copy of template just below next.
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

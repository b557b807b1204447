package region

import (
	"iter"

	"tidemark/mm/page"
)

// A List holds the regions of one address space, in order. They never overlap, and adjacent regions with the same
// attributes are always merged.
//
// There is an empty sentinel region at each end of user space, so every real region has a neighbor on each side:
//
//	bottom <──> code <──> data <──> heap <──> stack <──> top
type List struct {
	bottom, top Region
	count       int
	owner       uint32
	pool        *Pool
	index       index
	gaps        gapSearch
}

// Init makes l an empty list, for the address space of the given number.
func (l *List) Init(pool *Pool, owner uint32) {
	const end = page.UserTop + page.Size
	attributes := Attributes{Kind: sentinel, ChargedForTables: true} // so that GapAround stops at them
	l.bottom = Region{Attributes: attributes, next: &l.top}
	l.top = Region{Range: page.Range{Start: end, End: end}, Attributes: attributes, prev: &l.bottom}
	l.owner = owner
	l.pool = pool
	l.index = index{recent: &l.top}
	l.gaps = gapSearch{from: end}
}

// Len returns the number of regions.
func (l *List) Len() int { return l.count }

// All yields the regions in order.
func (l *List) All() iter.Seq[*Region] {
	return func(yield func(*Region) bool) {
		for reg := l.bottom.next; reg != &l.top; reg = reg.next {
			if !yield(reg) {
				return
			}
		}
	}
}

// Within yields, in order, the regions that have some page in r.
func (l *List) Within(r page.Range) iter.Seq[*Region] {
	return func(yield func(*Region) bool) {
		for reg := l.From(r.Start); reg.Start < r.End && !r.Empty(); reg = reg.next {
			if !yield(reg) {
				return
			}
		}
	}
}

// At returns the region that holds addr, or nil.
func (l *List) At(addr page.Addr) *Region {
	if reg := l.From(addr); reg.Contains(addr) {
		return reg
	}
	return nil
}

// IsFree reports whether no page of r is in a region.
func (l *List) IsFree(r page.Range) bool { return l.From(r.Start).Start >= r.End }

// MappedPrefix returns the part of r that comes before its first hole.
func (l *List) MappedPrefix(r page.Range) page.Range {
	end := r.Start
	for reg := l.From(r.Start); reg.Start <= end && end < r.End; reg = reg.next {
		end = min(reg.End, r.End)
	}
	return page.Range{Start: r.Start, End: end}
}

// WouldSplit reports whether taking r out would cut a region in two.
func (l *List) WouldSplit(r page.Range) bool {
	reg := l.From(r.Start)
	return reg.Start < r.Start && r.End < reg.End
}

// GapAround extends r on each side, up to the nearest page outside r whose region is charged for page tables.
func (l *List) GapAround(r page.Range) page.Range {
	above := l.From(r.Start)
	below := above
	if below.Start >= r.Start {
		below = below.prev
	}
	for !below.ChargedForTables {
		below = below.prev
	}
	for above.End <= r.End || !above.ChargedForTables {
		above = above.next
	}
	return page.Range{Start: min(below.End, r.Start), End: max(above.Start, r.End)}
}

package mm

import "github.com/google/btree"

// A regionList keeps a space's regions in order: as a list, for stepping to a
// neighbour, and as a B-tree, for finding an address. A region's ends may move
// while it is in the list, because regions never overlap and so keep their order.
type regionList struct {
	head, tail region // empty and live, at the two ends of user space
	index      *btree.BTreeG[*region]
	recent     *region // the last one found, which is usually wanted again
	count      int
	pool       *regionPool

	// No gap between searchFrom and the space's mmapTop is larger than largestSkipped.
	searchFrom, largestSkipped Addr
}

// A regionPool counts the regions of all spaces, and keeps spare ones so that a call need not allocate.
type regionPool struct {
	inUse, limit int
	viewed       int // objects that some region shows, and so keeps alive
	spare        *region
	nodes        *btree.FreeListG[*region]
	key          region
}

func (l *regionList) init(pool *regionPool) {
	if pool.nodes == nil {
		pool.nodes = btree.NewFreeListG[*region](btree.DefaultFreeListSize)
	}
	const end = UserTop + PageSize
	l.head = region{traits: traits{live: true, kind: ^Kind(0)}, next: &l.tail}
	l.tail = region{Range: Range{end, end}, traits: l.head.traits, prev: &l.head}
	l.index = btree.NewWithFreeListG(8, func(a, b *region) bool { return a.Start < b.Start }, pool.nodes)
	l.recent, l.pool, l.searchFrom = &l.tail, pool, end
}

func (l *regionList) dispose() { l.index.Clear(true) }

// hasRoom reports whether n more regions are within the limits.
func (l *regionList) hasRoom(n int) bool {
	return n <= 0 || l.pool.inUse+n <= l.pool.limit && l.count+n <= l.pool.limit/2
}

// mayView reports whether a region may show o. An object costs several regions' worth of the kernel's heap.
func (p *regionPool) mayView(o *Object) bool {
	return o == nil || len(o.views) > 0 || p.viewed < p.limit/8
}

// from returns the first region that ends above a, or else the tail.
func (l *regionList) from(a Addr) *region {
	g := l.recent
	switch {
	case g.prev.End <= a && a < g.End:
		return g
	case g.prev.Contains(a):
		return g.prev
	case a >= l.tail.prev.End:
		return &l.tail
	case a >= g.End && a < g.next.End:
		g = g.next
	default:
		g, l.pool.key.Start = &l.head, a
		l.index.DescendLessOrEqual(&l.pool.key, func(below *region) bool { g = below; return false })
		if g.End <= a {
			g = g.next
		}
	}
	l.recent = g
	return g
}

// at returns the region that holds a, or nil.
func (l *regionList) at(a Addr) *region {
	if g := l.from(a); g.Contains(a) {
		return g
	}
	return nil
}

// covers reports whether every page of r is in some region.
func (l *regionList) covers(r Range) bool {
	for g, a := l.from(r.Start), r.Start; a < r.End; g, a = g.next, g.End {
		if g.Start > a {
			return false
		}
	}
	return true
}

// vacancy widens r to the nearest parts of live regions outside it. g is from(r.Start).
func vacancy(g *region, r Range) Range {
	below := g
	for below.Start >= r.Start && below.prev != nil || !below.live {
		below = below.prev
	}
	for g.End <= r.End || !g.live {
		g = g.next
	}
	return Range{min(below.End, r.Start), max(g.Start, r.End)}
}

// link adds a region like model just before next.
func (l *regionList) link(model *region, next *region) *region {
	g := l.pool.spare
	if g != nil {
		l.pool.spare = g.next
	} else {
		g = new(region)
	}
	*g = *model
	g.prev, g.next = next.prev, next
	g.prev.next, next.prev = g, g
	l.index.ReplaceOrInsert(g)
	l.recent = g
	l.count++
	l.pool.inUse++
	if g.object != nil {
		g.object.addView(g)
	}
	return g
}

func (l *regionList) unlink(g *region) {
	l.index.Delete(g)
	g.prev.next, g.next.prev = g.next, g.prev
	l.recent = g.next
	l.count--
	l.pool.inUse--
	if g.object != nil {
		g.object.removeView(g)
	}
	*g = region{next: l.pool.spare}
	l.pool.spare = g
}

// split cuts g in two at a, which is inside it, and returns the upper part.
func (l *regionList) split(g *region, a Addr) *region {
	upper := *g
	upper.Start, upper.offset, g.End = a, g.offsetOf(a), a
	return l.link(&upper, g.next)
}

// merge joins the regions in and around r that can be one.
func (l *regionList) merge(r Range) {
	for g := l.from(r.Start).prev; g != &l.tail && g.End <= r.End; {
		if next := g.next; g.joins(next) {
			end := next.End
			l.unlink(next)
			g.End = end
		} else {
			g = next
		}
	}
}

// findGap returns the highest free range of the given size below top.
func (l *regionList) findGap(size, top Addr) (Range, bool) {
	if size <= l.largestSkipped || l.searchFrom > top {
		l.searchFrom, l.largestSkipped = top, 0
	}
	for g := l.from(l.searchFrom); g.prev != nil; g = g.prev {
		gap := Range{max(g.prev.End, UserBottom), min(g.Start, top)}
		if g.kind == Stack {
			gap.End = min(gap.End, g.Start-min(g.Start, stackGuard))
		}
		if gap.Start >= gap.End {
			continue
		}
		if l.searchFrom = gap.End; gap.End-gap.Start >= size {
			return Range{gap.End - size, gap.End}, true
		}
		l.largestSkipped = max(l.largestSkipped, gap.End-gap.Start)
	}
	return Range{}, false
}

package region

import "github.com/google/btree"

// A Pool bounds the regions of all address spaces together, because they live
// on the kernel's own heap. It also keeps spare ones, so that a call need not allocate.
type Pool struct {
	limit  int
	inUse  int
	viewed int // sources that some region shows, and so keeps alive

	spare *Region // a list, through next
	nodes *btree.FreeListG[*Region]
	key   Region // for searching an index
}

// regionsPerSource is about how many regions' worth of the kernel's heap a Source keeps alive.
const regionsPerSource = 8

// NewPool returns a pool of up to limit regions, of which one list may have half.
func NewPool(limit int) *Pool {
	return &Pool{limit: limit, nodes: btree.NewFreeListG[*Region](btree.DefaultFreeListSize)}
}

// InUse returns the number of regions in all lists.
func (p *Pool) InUse() int { return p.inUse }

// HasRoom reports whether there may be n more regions.
func (p *Pool) HasRoom(n int) bool { return p.inUse+n <= p.limit }

// HasRoom reports whether l may have n more regions.
func (l *List) HasRoom(n int) bool {
	if n <= 0 {
		return true
	}
	return l.pool.HasRoom(n) && l.count+n <= l.pool.limit/2
}

// MayView reports whether a region may show s.
func (p *Pool) MayView(s *Source) bool {
	return len(s.views) > 0 || p.viewed < p.limit/regionsPerSource
}

// take returns a copy of model.
func (p *Pool) take(model *Region) *Region {
	g := p.spare
	if g == nil {
		g = new(Region)
	}
	p.spare = g.next
	*g = *model
	p.inUse++
	if g.Source != nil {
		g.Source.addView(g)
		if len(g.Source.views) == 1 {
			p.viewed++
		}
	}
	return g
}

func (p *Pool) put(g *Region) {
	if g.Source != nil {
		g.Source.removeView(g)
		if len(g.Source.views) == 0 {
			p.viewed--
		}
	}
	p.inUse--
	*g = Region{next: p.spare}
	p.spare = g
}

package region

import "github.com/google/btree"

// A Pool bounds the regions of all address spaces together, because they live
// on the kernel's own heap. It also keeps spare ones, so that a call need not allocate.
type Pool struct {
	limit    int
	inUse    int
	backings int // sources that some region shows, and so keeps alive

	spare *Region // a list, through next
	nodes *btree.FreeListG[*Region]
	key   Region // for searching an index
}

// regionsPerBacking is about how many regions' worth of the kernel's heap a Source keeps alive.
const regionsPerBacking = 8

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

// CanMap reports whether a region may show s.
func (p *Pool) CanMap(b *Backing) bool {
	return len(b.regions) > 0 || p.backings < p.limit/regionsPerBacking
}

// alloc returns a copy of model.
func (p *Pool) alloc(template *Region) *Region {
	reg := p.spare
	if reg == nil {
		reg = new(Region)
	}
	p.spare = reg.next
	*reg = *template
	p.inUse++
	if reg.Backing != nil {
		reg.Backing.addRegion(reg)
		if len(reg.Backing.regions) == 1 {
			p.backings++
		}
	}
	return reg
}

func (p *Pool) free(reg *Region) {
	if reg.Backing != nil {
		reg.Backing.removeRegion(reg)
		if len(reg.Backing.regions) == 0 {
			p.backings--
		}
	}
	p.inUse--
	*reg = Region{next: p.spare}
	p.spare = reg
}

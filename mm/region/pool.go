package region

import "github.com/google/btree"

// A Pool limits the number of regions in all address spaces together, because regions are stored on the kernel's heap. It also
// keeps freed regions for reuse, so that a system call does not need to allocate.
type Pool struct {
	limit    int
	inUse    int
	backings int // how many Backings some region maps, and so keeps alive

	spare *Region // a list, through next
	nodes *btree.FreeListG[*Region]
	key   Region // for searching an index
}

// regionsPerBacking is about how many regions' worth of the kernel's heap a Backing keeps alive.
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

// CanMap reports whether the limit on Backings allows a region to map b.
func (p *Pool) CanMap(b *Backing) bool {
	return len(b.regions) > 0 || p.backings < p.limit/regionsPerBacking
}

// alloc returns a copy of template.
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

package region

import "slices"

// A Backing is the file or shared memory behind some regions. It lists the regions that map it, so that the reverse map can
// find one of its pages in every address space. Linux calls this list i_mmap.
type Backing struct {
	ID      uint32 // which mm.Object it is
	regions []*Region
}

// Regions returns the regions that map b.
func (b *Backing) Regions() []*Region { return b.regions }

func (b *Backing) addRegion(reg *Region) {
	reg.backingIndex = len(b.regions)
	b.regions = append(b.regions, reg)
}

func (b *Backing) removeRegion(reg *Region) {
	last := b.regions[len(b.regions)-1]
	last.backingIndex = reg.backingIndex
	b.regions[reg.backingIndex] = last
	b.regions = b.regions[:len(b.regions)-1]

	// The Pool's limit counts only current regions, so replace an array that has become mostly empty.
	if cap(b.regions) > 4*len(b.regions)+16 {
		b.regions = slices.Clone(b.regions)
	}
}

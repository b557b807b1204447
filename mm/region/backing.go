package region

import "slices"

// A Backing is a file or a piece of shared memory, as regions see it. It knows
// the regions that show it, so that a page can be found in every address space.
type Backing struct {
	ID      uint32 // which mm.Object it is
	regions []*Region
}

// Regions returns the regions that show s.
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

	// The Pool's limit counts only the views that there are now, so give up an array that is mostly empty.
	if cap(b.regions) > 4*len(b.regions)+16 {
		b.regions = slices.Clone(b.regions)
	}
}

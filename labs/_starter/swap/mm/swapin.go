package mm

import (
	"tidemark/mm/disk"
	"tidemark/mm/region"
)

// This is the starter code for the swap lab: see labs/swap.md. No page is ever evicted, so none is swapped in.

// A swapInHistory is whatever an address space remembers of the pages that came back to it. Each Space has one, swapIns.
type swapInHistory struct{}

// swapIn brings back the private page, in the region reg, whose PTE pte is swapped. It fails with ErrNoFrames or ErrDisk.
func (s *AddressSpace) swapIn(reg *region.Region, page Addr, pte *PTE) error {
	return ErrDisk
}

// swapIn brings back o's page at offset, which is in slot. It fails in the same ways.
func (o *Object) swapIn(offset Addr, slot disk.Block) error {
	return ErrDisk
}

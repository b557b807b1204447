package mm

import (
	"tidemark/mm/disk"
	"tidemark/mm/region"
)

// This is the starter code for the swap lab: see labs/swap.md. No page is ever evicted, so none is swapped in.

// A swapInHistory is whatever you want to remember about recent swap-ins. Each AddressSpace and each Object has one, swapIns.
type swapInHistory struct{}

// swapIn handles a page fault on a private page whose PTE holds a swap slot. reg is the page's region.
// It either makes pte present, or starts a read and returns the error from startRead.
func (s *AddressSpace) swapIn(reg *region.Region, page Addr, pte *PTE, access Perm) (FaultKind, error) {
	return SwappedIn, ErrDisk
}

// finishSwapIn is called for each frame f of a read that s has started, when slot has been read into it for page.
// access is that of the page fault. If finishSwapIn does not map f, the frame is freed.
func (s *AddressSpace) finishSwapIn(page Addr, slot disk.Block, f Frame, access Perm) {}

// swapIn starts reading o's page at offset, which is in slot. It returns the error from startRead.
func (o *Object) swapIn(offset Addr, slot disk.Block) error {
	return ErrDisk
}

// finishSwapIn is called for each frame f of a read that o has started, when slot has been read into it for the page at offset.
// If finishSwapIn does not give f to o, the frame is freed.
func (o *Object) finishSwapIn(offset Addr, slot disk.Block, f Frame) {}

package mm

import "tidemark/mm/disk"

// This is the starter code for the swap lab: see labs/swap.md. It never evicts a page.

// An evictor frees frames by evicting their pages from RAM. Each Memory has one.
type evictor struct{}

// init is called once, when m has its frames and its slots.
func (ev *evictor) init(m *Memory) {}

// arrived is called when f has been given a page, or its page has moved to a new address.
func (ev *evictor) arrived(f Frame) {}

// evictBatch is called by the page-out thread. It chooses up to m.pagesPerRequest() victims, starts evicting
// them, and returns how many it chose. It need not wait for the disk.
func (ev *evictor) evictBatch() int {
	return 0
}

// reclaim is called when no frame is free. It frees at least one before it returns, or reports false if memory has run out.
func (ev *evictor) reclaim() bool {
	return false
}

// finishWrite is called when a request from m.startWrite, for n slots from first onward, has finished. ok is false if it failed.
func (ev *evictor) finishWrite(first disk.Block, n int, ok bool) {}

// pageOut starts evicting the resident pages of s in r, as long as there is swap for them. There are at most
// disk.MaxRequest. It need not wait for the disk.
func (ev *evictor) pageOut(s *AddressSpace, r Range) {}

package mm

// This is the starter code for the swap lab: see labs/swap.md. It never evicts a page.

// An evictor frees frames by evicting their pages from RAM. Each Memory has one.
type evictor struct{}

// init is called once, when m has its frames and its slots.
func (ev *evictor) init(m *Memory) {}

// arrived is called when f has been given a page, or its page has moved to a new address.
func (ev *evictor) arrived(f Frame) {}

// reclaim is called when no frame is free. It frees at least one, or reports false if memory has run out.
func (ev *evictor) reclaim() bool {
	return false
}

// pageOut evicts the resident pages of s in r now, as long as there is swap for them.
func (ev *evictor) pageOut(s *AddressSpace, r Range) {}

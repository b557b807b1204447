package mm

// A Service is how a fault was dealt with.
type Service uint8

// The ways to serve a fault.
const (
	Spurious   Service = iota // the entry already allowed the access
	ZeroFilled                // a first touch got a new frame
	ZeroShared                // a read of memory that cannot be written got the frame of zeros
	FromObject                // the page of a file or shared memory was mapped
	FromDisk                  // likewise, after reading it
	SwappedIn                 // a private page came back
	Copied                    // a write to a shared frame got a copy
	Reused                    // a write to a frame that is no longer shared kept it
)

// Fault makes the page at addr ready for an access that the CPU refused.
func (s *Space) Fault(addr Addr, access Perm) (Service, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	_, how, err := s.fault(addr, access)
	return how, err
}

// fault also returns the page's entry.
func (s *Space) fault(addr Addr, access Perm) (*Entry, Service, error) {
	page := addr.PageDown()
	g, err := s.regionFor(page, access)
	if err != nil {
		return nil, 0, err
	}
	e, err := s.tree.walk(page)
	if err != nil {
		return nil, 0, err
	}

	how := Spurious
	switch {
	case e.has(present):
	case e.has(swapped):
		how, err = SwappedIn, s.swapIn(g, page, e)
	case g.object != nil:
		how, err = s.mapObjectPage(g, page, e)
	default:
		how, err = s.firstTouch(g, page, e)
	}
	if err == nil && access&Write != 0 && !e.has(writable) {
		how, err = s.unshare(g, page, e)
	}
	if err != nil {
		return nil, 0, err
	}
	*e |= accessed
	s.peak = max(s.peak, s.resident)
	s.mem.counts.Faults[how]++
	s.mem.trace(Event{Kind: EventFault, Space: s.id, A: uint64(addr), B: uint64(access), C: uint64(how)})
	return e, how, nil
}

// mapObjectPage points the empty entry e at the frame in which g's object keeps the page.
func (s *Space) mapObjectPage(g *region, page Addr, e *Entry) (Service, error) {
	offset := g.offsetOf(page)
	if uint64(offset) >= g.object.size {
		return 0, ErrPastEnd
	}
	f, how, err := g.object.page(offset)
	if err == nil {
		s.set(e, page, g.entryFor(f))
	}
	return how, err
}

// adopt makes the loose frame f s's private page at page, which is in g and has the entry e.
func (s *Space) adopt(g *region, page Addr, e *Entry, f Frame) {
	s.mem.assign(f, privatePage, s.id, page)
	s.set(e, page, g.entryFor(f))
}

package mm

// A Location names a word of memory in the same way in every space that shares it, at whatever address. Futexes need that.
type Location struct {
	space  *Space  // for private memory
	object *Object // for shared memory
	at     Addr    // in that space or object
}

// Private returns the Location of addr as no other space can name it.
func (s *Space) Private(addr Addr) Location { return Location{space: s, at: addr} }

// Locate returns the Location of addr, and whether anything is mapped there.
func (s *Space) Locate(addr Addr) (Location, bool) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	g := s.regions.At(addr)
	if g != nil && g.Shared {
		return Location{object: s.mem.objectOf(g), at: g.OffsetOf(addr)}, true
	}
	return s.Private(addr), g != nil
}

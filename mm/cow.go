package mm

// sharePage gives child the page that s has at a, whose entry e is present or
// swapped, without copying it. to is child's empty entry for a. A private frame
// or a slot gains a reference, and neither side may write to a private frame
// until it has faulted. The caller flushes.
func (s *Space) sharePage(child *Space, a Addr, e, to *Entry) {
	// lab:cow sharePage
	switch {
	case e.has(swapped):
		s.mem.swap.hold(e.slot())
	case s.mem.isPrivate(e.frame()):
		s.mem.frames.hold(e.frame())
		if e.has(writable) {
			s.set(e, a, *e&^writable)
		}
	}
	child.set(to, a, *e)
	// lab:end
}

// unshare makes the present entry e, for page in the private region g, map a
// frame that is s's alone. If the frame is private and everyone else has let go
// of it, it is Reused. Otherwise it is Copied. On failure nothing changes.
func (s *Space) unshare(g *region, page Addr, e *Entry) (Service, error) {
	// lab:cow unshare
	m, old := s.mem, e.frame()
	defer s.flush()
	if m.isPrivate(old) && m.frames.info[old].refs == 1 {
		s.set(e, page, g.entryFor(old))
		return Reused, nil
	}
	f, err := m.allocateSparing(old)
	if err != nil {
		return 0, err
	}
	copy(m.bytes(f)[:], m.bytes(old)[:])
	s.adopt(g, page, e, f)
	if m.isPrivate(old) {
		m.release(old)
	}
	return Copied, nil
	// lab:end
}

package mm

// regionFor returns the region that lets s make an access to page. A page below
// the stack makes the stack grow. It fails with ErrUnmapped or ErrProtection.
func (s *Space) regionFor(page Addr, access Perm) (*region, error) {
	// lab:lazy regionFor
	g := s.regions.from(page)
	if !g.Contains(page) && (g.kind != Stack || !s.growStack(g, page)) {
		return nil, ErrUnmapped
	}
	if g = s.regions.from(page); !g.perm.allows(access) {
		return nil, ErrProtection
	}
	return g, nil
	// lab:end
}

// firstTouch fills e, the empty entry for page in the anonymous region g. If g
// is not charged then nobody has paid for a frame, and nobody can write, so the
// page is the one frame of zeros.
func (s *Space) firstTouch(g *region, page Addr, e *Entry) (Service, error) {
	// lab:lazy firstTouch
	if !g.charged {
		s.set(e, page, g.entryFor(s.mem.zero))
		return ZeroShared, nil
	}
	f, err := s.mem.allocateZeroed()
	if err != nil {
		return 0, err
	}
	s.adopt(g, page, e, f)
	return ZeroFilled, nil
	// lab:end
}

// growStack extends the stack g down to page, and reports whether it could. The
// whole stack, up to UserTop, must fit s.stackLimit; it must stay stackGuard
// above the region below; and s must be able to afford the new pages.
func (s *Space) growStack(g *region, page Addr) bool {
	// lab:lazy growStack
	if uint64(UserTop-page) > s.stackLimit() || page < g.prev.End+stackGuard {
		return false
	}
	more := region{Range: Range{page, g.Start}, traits: g.traits}
	if !s.affordsGrowth(&more) {
		return false
	}
	s.insert(&more)
	return true
	// lab:end
}

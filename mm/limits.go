package mm

import "tidemark/abi"

// admits reports whether the policy lets us promise c on top of what is
// promised already. A request that needs nothing more is always admitted.
func (l *ledger) admits(c cost) bool {
	// lab:limits admits
	switch l.mode {
	case Always:
		return true
	case Heuristic:
		return c.total() <= l.capacity
	}
	after := l.promised.plus(c)
	return (c.total() <= 0 || after.total() <= l.limit) && (c.tables <= 0 || after.tables <= l.tableLimit)
	// lab:end
}

// charge records that s has been promised c more. It does not ask whether that is allowed.
func (s *Space) charge(c cost) {
	// lab:limits charge
	s.charged = s.charged.plus(c)
	s.mem.commit.promised = s.mem.commit.promised.plus(c)
	// lab:end
}

// refund takes back a charge.
func (s *Space) refund(c cost) {
	// lab:limits refund
	s.charged = s.charged.minus(c)
	s.mem.commit.promised = s.mem.commit.promised.minus(c)
	// lab:end
}

// shortage says why s cannot be promised c, which the ledger does not admit:
// SwapHeld if it would be admitted were s alone in the machine, else SwapTooSmall.
func (s *Space) shortage(c cost) abi.Cause {
	// lab:limits shortage
	alone := s.mem.commit
	alone.promised = s.charged
	if alone.admits(c) {
		return abi.SwapHeld
	}
	return abi.SwapTooSmall
	// lab:end
}

// dataSize returns the bytes that dialect d holds against RLIMIT_DATA when the break is at addr.
func (s *Space) dataSize(d *Dialect, addr Addr) uint64 {
	// lab:limits dataSize
	size := uint64(addr - s.image.End)
	switch d.measure {
	case fromText:
		size = uint64(addr - s.image.TextEnd)
	case withDataSegment:
		size = uint64(addr-s.firstBreak(d)) + s.image.DataSize
	}
	return uint64(roundUp(Addr(size), d.sizeUnit))
	// lab:end
}

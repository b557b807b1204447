package mm

import "tidemark/abi"

// Brk moves the break to addr and returns the break. If it refuses, nothing
// changes, and the Refusal says why.
func (s *Space) Brk(addr Addr) (Addr, abi.Refusal) {
	s.mem.mu.Lock()
	d := s.dialect()
	if addr <= UserTop {
		addr = roundUp(addr, d.argUnit)
	}
	why := s.mayMoveBreak(d, addr)
	if why.Cause == abi.Granted {
		why = s.moveBreak(d, addr)
	}
	if why.Cause != abi.Granted {
		why.Errno = uint32(d.errno(why.Cause, addr <= s.brk))
	}
	addr = s.brk
	s.mem.mu.Unlock()
	return addr, why
}

// mayMoveBreak applies the rules that depend on this process alone, in the
// order of the table in docs/brk.md. It changes nothing.
func (s *Space) mayMoveBreak(d *Dialect, addr Addr) abi.Refusal {
	// lab:brk mayMoveBreak
	first := s.firstBreak(d)
	if addr < first {
		return refuse(abi.BelowStart, uint64(addr), uint64(first))
	}
	if size, most := uint64(addr-first), d.largestHeap(first); size > most {
		return refuse(abi.TooLarge, size, most)
	}
	if limit := s.limit(abi.RLIMIT_DATA); limit != abi.RLIM_INFINITY && (addr > s.brk || d.fussyShrink) {
		if size := s.dataSize(d, addr); size > limit {
			return refuse(abi.DataLimit, size, limit)
		}
	}

	top, newTop := s.brk.PageUp(), addr.PageUp()
	switch {
	case newTop > top:
		return s.mayGrowHeap(d, Range{top, newTop}, addr)
	case newTop < top && d.fussyShrink && s.regions.from(newTop).Start >= top:
		return refuse(abi.NothingMapped, uint64(addr), uint64(s.brk))
	}
	return granted
	// lab:end
}

// moveBreak sets the break to addr, which mayMoveBreak has allowed. The heap's
// pages end at the break, rounded up. If the dialect says so, the bytes that
// come back within the old break's page are zeroed.
func (s *Space) moveBreak(d *Dialect, addr Addr) abi.Refusal {
	// lab:brk moveBreak
	top, newTop, why := s.brk.PageUp(), addr.PageUp(), granted
	switch {
	case newTop > top:
		why = s.growHeap(Range{top, newTop})
	case newTop < top && s.tryUnmap(Range{newTop, top}) != nil:
		why = s.noRegion()
	}
	if why.Cause == abi.Granted && addr > s.brk && s.brk != top && d.zeroRegrown {
		if why = s.zeroKept(s.brk, min(addr, top)); why.Cause != abi.Granted && newTop > top {
			s.unmap(Range{top, newTop})
		}
	}
	if why.Cause == abi.Granted {
		s.brk = addr
	}
	return why
	// lab:end
}

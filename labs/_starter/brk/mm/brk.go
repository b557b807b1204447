package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// This is the stand-in for the brk lab: see labs/brk.md. The break goes up and
// never down. It heeds no limit and no dialect, and does not know why it refuses.

// Brk moves the break to addr and returns the break. If it refuses, nothing changes, and the Refusal says why.
func (s *AddressSpace) Brk(addr Addr) (Addr, abi.Refusal) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	no := abi.Refusal{Cause: abi.Unknown, Errno: uint32(abi.ENOMEM), Asked: uint64(addr), Allowed: uint64(s.brk)}
	if addr < s.brk || addr > UserTop {
		return s.brk, no
	}
	more := region.Region{Range: Range{Start: s.brk.PageUp(), End: addr.PageUp()}}
	more.Kind = region.Heap
	more.SetPerm(Read | Write)
	if !more.Empty() {
		if !s.regions.IsFree(more.Range) || !s.regions.HasRoom(1) || !s.mem.accounting.Allows(s.cost(&more.Attributes, more.Range)) {
			return s.brk, no
		}
		s.addRegion(&more)
	}
	s.brk = addr
	return s.brk, abi.Refusal{Cause: abi.Granted}
}

// Ceiling returns the highest break that s's limits and mappings allow, however much memory is free.
func (s *AddressSpace) Ceiling() Addr {
	return UserTop
}

package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// This is the starter code for the brk lab: see labs/brk.md. The break can move up but never down. It ignores the limits and
// the dialect, and gives no reason when it refuses.

// Brk moves the break to addr, and returns the break as it is afterwards. If the request is refused, nothing changes, and the
// Refusal gives the reason.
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

// Ceiling returns the highest break that s's limits and regions allow, regardless of how much memory is free.
func (s *AddressSpace) Ceiling() Addr {
	return UserTop
}

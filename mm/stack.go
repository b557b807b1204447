package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// The stack grows on demand: a page fault just below its region extends the region downward.

// stackRoom is the free space in a new stack, beyond its initial contents.
const stackRoom = 128 << 10

// MapStack adds the stack's region, which ends at UserTop. size is the size of the stack's initial contents, in bytes.
func (s *AddressSpace) MapStack(size uint64, perm Perm) error {
	roomy := min(size+stackRoom, s.limit(abi.RLIMIT_STACK))
	length := Addr(max(roomy, size+PageSize)).PageDown()
	_, err := s.Map(MapRequest{Addr: UserTop - length, Size: uint64(length), Placement: NoReplace, Perm: perm, Kind: region.Stack})
	return err
}

// growStack extends stack down to page, and reports whether it could.
func (s *AddressSpace) growStack(stack *region.Region, page Addr) bool {
	if uint64(stack.End-page) > s.limit(abi.RLIMIT_STACK) || page < UserBottom {
		return false
	}
	// Keep a guard gap above the region below, so that a stack overflow faults and does not overwrite other memory. No gap is
	// needed above a region that allows no access.
	below := stack.Prev()
	if below.Perm != 0 && below.Kind != region.Stack && page < below.End+region.StackGuard {
		return false
	}
	more := region.Region{Range: Range{Start: page, End: stack.Start}, Attributes: stack.Attributes}
	if !s.withinLimits(s.changeToGrow(&more)) {
		return false
	}
	s.insertRegion(&more)
	return true
}

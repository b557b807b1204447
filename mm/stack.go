package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// The stack is lazier than other memory: a touch below it makes the region itself grow.

// stackRoom is what a new stack has beyond its first contents.
const stackRoom = 128 << 10

// MapStack gives s its stack, which ends at UserTop and is to start with size bytes in it.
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
	// An overflow must fault, and not run on into other memory. A region that allows nothing is a guard already.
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

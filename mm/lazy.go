package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// Demand paging. A program gets its addresses at once, and each frame only when
// it touches the page. Most never touch all that they ask for.

// grant gives s a region like model, whose range is free and which s can afford.
// That is all that brk and mmap do: no frame is taken, and no page table changes.
func (s *Space) grant(model *region.Region) {
	s.insert(model)
}

// regionFor returns the region that lets s make an access to page. It fails with ErrUnmapped or ErrProtection.
func (s *Space) regionFor(page Addr, access Perm) (*region.Region, error) {
	g := s.regions.From(page)
	if !g.Contains(page) {
		if g.Kind != region.Stack || !s.growStack(g, page) {
			return nil, ErrUnmapped
		}
		g = s.regions.At(page)
	}
	if !g.Perm.Allows(access) {
		return nil, ErrProtection
	}
	return g, nil
}

// firstTouch fills e, the empty entry for page in the anonymous region g. If it fails, nothing changes.
func (s *Space) firstTouch(g *region.Region, page Addr, e *Entry) (Service, error) {
	if !g.PaysForPages {
		// Nobody has paid for a frame, and nobody can write. All such pages share one frame of zeros.
		s.setEntry(e, page, s.entryFor(g, s.mem.zero))
		return ZeroShared, nil
	}
	f, err := s.mem.allocate()
	if err != nil {
		return 0, err
	}
	clear(s.mem.ram.Bytes(f)[:]) // or the program would see what its last owner left
	s.mapPrivate(g, page, e, f)
	return ZeroFilled, nil
}

// The stack goes one step further: a touch below it makes the region itself grow.

// stackRoom is what a new stack has beyond its first contents.
const stackRoom = 128 << 10

// MapStack gives s its stack, which ends at UserTop and is to start with size bytes in it.
func (s *Space) MapStack(size uint64, perm Perm) error {
	roomy := min(size+stackRoom, s.limit(abi.RLIMIT_STACK))
	length := Addr(max(roomy, size+PageSize)).PageDown()
	_, err := s.Map(Mapping{Addr: UserTop - length, Size: uint64(length), Placement: NoReplace, Perm: perm, Kind: region.Stack})
	return err
}

// growStack extends stack down to page, and reports whether it could.
func (s *Space) growStack(stack *region.Region, page Addr) bool {
	if uint64(UserTop-page) > s.limit(abi.RLIMIT_STACK) {
		return false
	}
	if page < stack.Prev().End+region.StackGuard {
		return false
	}
	more := region.Region{Range: Range{Start: page, End: stack.Start}, Traits: stack.Traits}
	if !s.affords(s.demandToGrow(&more)) {
		return false
	}
	s.insert(&more)
	return true
}

package mm

import (
	"tidemark/abi"
	"tidemark/mm/page"
	"tidemark/mm/region"
)

// Where a new mapping goes.

// A Placement says how firmly a Mapping asks for its address.
type Placement uint8

// The placements.
const (
	Anywhere  Placement = iota // the address is a hint
	Replace                    // there, unmapping what is in the way
	NoReplace                  // there, or fail with EEXIST
)

// mmapTopFor returns the address below which mappings are placed, so that the stack has room to grow.
func mmapTopFor(stackLimit uint64) Addr {
	const leastRoom, mostRoom = 127 << 20, 1 << 40
	room := Addr(min(max(stackLimit, leastRoom), mostRoom)).PageUp()
	return UserTop + PageSize - room - region.StackGuard
}

// place chooses the range for a new region.
func (s *Space) place(addr Addr, size uint64, how Placement) (Range, error) {
	if size == 0 {
		return Range{}, abi.EINVAL
	}
	if how == Anywhere {
		return s.placeAnywhere(addr.PageDown(), size)
	}
	if addr.PageOffset() != 0 {
		return Range{}, abi.EINVAL
	}
	r, fits := page.RangeOf(addr, size)
	switch {
	case !fits:
		return Range{}, abi.ENOMEM
	case r.Start < UserBottom:
		return Range{}, abi.EPERM
	case how == NoReplace && !s.regions.IsFree(r):
		return Range{}, abi.EEXIST
	}
	return r, nil
}

// placeAnywhere takes the hint if that is free, and otherwise the highest gap that is large enough.
func (s *Space) placeAnywhere(hint Addr, size uint64) (Range, error) {
	r, fits := page.RangeOf(hint, size)
	if fits && r.Start >= UserBottom && r.End <= s.regions.From(r.Start).Floor() {
		return r, nil
	}
	if size > uint64(UserTop) {
		return Range{}, abi.ENOMEM
	}
	r, found := s.regions.FindGap(Addr(size).PageUp(), s.mmapTop)
	if !found {
		return Range{}, abi.ENOMEM
	}
	return r, nil
}

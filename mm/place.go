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
	Low                        // like Anywhere, within the first 2 GiB
)

// mmapTopFor returns the address below which mappings are placed, so that the stack has room to grow.
func mmapTopFor(stackLimit uint64) Addr {
	const leastRoom, mostRoom = 127 << 20, 1 << 40
	room := Addr(min(max(stackLimit, leastRoom), mostRoom)).PageUp()
	return UserTop + PageSize - room - region.StackGuard
}

// CheckPlace returns the error with which Map would refuse m's address, or nil.
func (s *Space) CheckPlace(m Mapping) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	_, err := s.place(m.Addr, m.Size, m.Placement)
	return err
}

// place chooses the range for a new region.
func (s *Space) place(addr Addr, size uint64, how Placement) (Range, error) {
	if size == 0 {
		return Range{}, abi.EINVAL
	}
	if how == Anywhere {
		return s.placeAnywhere(addr.PageDown(), size)
	}
	if how == Low {
		return s.placeLow(addr.PageDown(), size)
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

// freeAt returns the pages that hold size bytes from addr, and whether a mapping may be put there.
func (s *Space) freeAt(addr Addr, size uint64) (Range, bool) {
	r, fits := page.RangeOf(addr, size)
	return r, fits && r.Start >= UserBottom && r.End <= s.regions.From(r.Start).Floor()
}

// placeAnywhere takes the hint if that is free, and otherwise the highest gap that is large enough.
func (s *Space) placeAnywhere(hint Addr, size uint64) (Range, error) {
	if r, ok := s.freeAt(hint, size); ok {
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

// placeLow takes the hint if that will do, and otherwise the lowest gap in the second GiB, as Linux does.
func (s *Space) placeLow(hint Addr, size uint64) (Range, error) {
	const bottom, top = 1 << 30, 2 << 30
	if r, ok := s.freeAt(hint, size); ok && r.End <= top {
		return r, nil
	}
	for start := Addr(bottom); start < top; start = s.regions.From(start).End {
		if r, ok := s.freeAt(start, size); ok && r.End <= top {
			return r, nil
		}
	}
	return Range{}, abi.ENOMEM
}

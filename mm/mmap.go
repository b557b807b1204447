package mm

import (
	"tidemark/abi"
	"tidemark/mm/page"
	"tidemark/mm/region"
)

// A MapRequest is a request for a region.
type MapRequest struct {
	Addr      Addr
	Size      uint64
	Placement Placement
	Perm      Perm
	Kind      region.Kind
	Object    *Object // nil for zeros, which must be private
	Offset    Addr    // in Object, on a page boundary
	Shared    bool
	ReadOnly  bool // mprotect may never add Write
	NoReserve bool // see linux_noreserve.go
}

// Map adds a region and returns its address.
func (s *AddressSpace) Map(request MapRequest) (Addr, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	r, err := s.place(request.Addr, request.Size, request.Placement)
	if err != nil {
		return 0, err
	}
	if request.Object != nil {
		return r.Start, s.mapObject(r, request) // filemap.go
	}
	template := region.Region{Range: r}
	template.Kind = request.Kind
	template.Unreserved = s.leavesUnreserved(request)
	template.SetPerm(request.Perm)
	return r.Start, s.replaceRange(&template)
}

// replaceRange gives s a region like model, in place of whatever is in its range. It fails with ENOMEM.
func (s *AddressSpace) replaceRange(template *region.Region) error {
	if !s.withinLimits(s.changeToMap(template)) {
		return abi.ENOMEM
	}
	if !s.regions.IsFree(template.Range) {
		s.unmap(template.Range)
	}
	s.addRegion(template)
	return nil
}

// Unmap removes whatever is mapped in r.
func (s *AddressSpace) Unmap(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.tryUnmap(r)
}

// Detach unmaps the System V segment that was attached at addr, and returns its object.
// The program may since have cut it into several regions.
func (s *AddressSpace) Detach(addr Addr) (*Object, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	var object *Object
	reg := s.regions.From(addr)
	for reg.Start < UserTop {
		next := reg.Next()
		attachedHere := reg.Kind == region.Segment && reg.Start-reg.Offset == addr
		if attachedHere && (object == nil || s.mem.objectOf(reg) == object) {
			object = s.mem.objectOf(reg)
			s.unmap(reg.Range)
		}
		reg = next
	}
	if object == nil {
		return nil, abi.EINVAL
	}
	return object, nil
}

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
func (s *AddressSpace) CheckPlace(request MapRequest) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	_, err := s.place(request.Addr, request.Size, request.Placement)
	return err
}

// place chooses the range for a new region.
func (s *AddressSpace) place(addr Addr, size uint64, how Placement) (Range, error) {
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
func (s *AddressSpace) freeAt(addr Addr, size uint64) (Range, bool) {
	r, fits := page.RangeOf(addr, size)
	return r, fits && r.Start >= UserBottom && r.End <= s.regions.From(r.Start).GuardedStart()
}

// placeAnywhere takes the hint if that is free, and otherwise the highest gap that is large enough.
func (s *AddressSpace) placeAnywhere(hint Addr, size uint64) (Range, error) {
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
func (s *AddressSpace) placeLow(hint Addr, size uint64) (Range, error) {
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

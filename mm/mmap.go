package mm

import (
	"tidemark/abi"
	"tidemark/mm/page"
	"tidemark/mm/region"
)

// A MapRequest holds the arguments of mmap: it asks for a new region.
type MapRequest struct {
	Addr      Addr
	Size      uint64
	Placement Placement
	Perm      Perm
	Kind      region.Kind
	Object    *Object // nil for anonymous memory, which must be private
	Offset    Addr    // in Object, on a page boundary
	Shared    bool
	ReadOnly  bool // mprotect may never add Write
	NoReserve bool // see linux_noreserve.go
}

// Map is mmap: it adds a region and returns its address. Linux calls this do_mmap.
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

// replaceRange adds a region like template, in place of whatever is in its range. It fails with ENOMEM.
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

// Unmap is munmap: it removes whatever is mapped in r.
func (s *AddressSpace) Unmap(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.tryUnmap(r)
}

// Detach is shmdt: it unmaps the System V segment that was attached at addr, and returns its object. The program may have
// split the segment into several regions since it was attached.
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

// Choosing the address of a new region.

// A Placement says how to treat the address in a MapRequest.
type Placement uint8

// The placements.
const (
	Anywhere  Placement = iota // the address is a hint
	Replace                    // use the address, and unmap whatever is there: MAP_FIXED
	NoReplace                  // use the address, or fail with EEXIST: MAP_FIXED_NOREPLACE
	Low                        // like Anywhere, but within the first 2 GiB: MAP_32BIT
)

// mmapTopFor returns the address below which mappings are placed, so that the stack has room to grow.
func mmapTopFor(stackLimit uint64) Addr {
	const leastRoom, mostRoom = 127 << 20, 1 << 40
	room := Addr(min(max(stackLimit, leastRoom), mostRoom)).PageUp()
	return UserTop + PageSize - room - region.StackGuard
}

// CheckPlace returns the error that Map would give for the request's address, or nil.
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

// placeLow uses the hint if it is suitable, and otherwise the lowest gap in the second GiB, as Linux does.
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

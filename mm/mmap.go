package mm

import "tidemark/abi"

// A Placement says how firmly a Mapping asks for its address.
type Placement uint8

// The placements.
const (
	Anywhere  Placement = iota // the address is a hint
	Replace                    // there, unmapping what is in the way
	NoReplace                  // there, or fail with EEXIST
)

// A Mapping is a request for a region.
type Mapping struct {
	Addr      Addr
	Size      uint64
	Placement Placement
	Perm      Perm
	Kind      Kind
	Object    *Object // nil for zeros, which must be private
	Offset    Addr
	Shared    bool
	ReadOnly  bool // mprotect may never add Write
}

// Map adds a region and returns its address.
func (s *Space) Map(m Mapping) (Addr, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	r, err := s.place(m.Addr, m.Size, m.Placement)
	if err != nil {
		return 0, err
	}
	model := region{Range: r, offset: m.Offset, traits: traits{object: m.Object, kind: m.Kind, shared: m.Shared, readOnly: m.ReadOnly}}
	model.permit(m.Perm)
	if !s.mem.regions.mayView(m.Object) || m.Shared && !m.ReadOnly && m.Object.own() != nil || !s.affords(&model, holding{}) {
		return 0, abi.ENOMEM
	}
	if m.Placement == Replace {
		s.unmap(r)
	}
	s.insert(&model)
	return r.Start, nil
}

// MapStack gives s its stack, with room for at least size bytes.
func (s *Space) MapStack(size uint64, perm Perm) error {
	top := Addr(max(min(size+stackStart, s.stackLimit()), size+PageSize)).PageDown()
	_, err := s.Map(Mapping{Addr: UserTop - top, Size: uint64(top), Placement: NoReplace, Perm: perm, Kind: Stack})
	return err
}

// place chooses the range for a new region.
func (s *Space) place(addr Addr, size uint64, how Placement) (Range, error) {
	if size == 0 || how != Anywhere && addr.PageOffset() != 0 {
		return Range{}, abi.EINVAL
	}
	r, fits := RangeOf(addr.PageDown(), size)
	if how == Anywhere {
		if fits && r.Start >= UserBottom {
			if next := s.regions.from(r.Start); r.End <= next.Start && (next.kind != Stack || r.End+stackGuard <= next.Start) {
				return r, nil
			}
		}
		if fits = size <= uint64(UserTop); fits {
			r, fits = s.regions.findGap(Addr(size).PageUp(), s.mmapTop)
		}
	}
	switch {
	case !fits:
		return Range{}, abi.ENOMEM
	case r.Start < UserBottom:
		return Range{}, abi.EPERM
	case how == NoReplace && s.regions.from(r.Start).Start < r.End:
		return Range{}, abi.EEXIST
	}
	return r, nil
}

// Unmap removes whatever is mapped in r.
func (s *Space) Unmap(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.tryUnmap(r)
}

func (s *Space) tryUnmap(r Range) error {
	if !s.regions.hasRoom(1) && s.held(r).splits > 0 {
		return abi.ENOMEM
	}
	s.unmap(r)
	return nil
}

// Detach unmaps the System V segment that was attached at addr, and returns its object.
func (s *Space) Detach(addr Addr) (*Object, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	var object *Object
	for g := s.regions.from(addr); g != &s.regions.tail; {
		next := g.next
		if g.kind == Segment && g.Start-g.offset == addr && (object == nil || g.object == object) {
			object = g.object
			s.unmap(g.Range)
		}
		g = next
	}
	if object == nil {
		return nil, abi.EINVAL
	}
	return object, nil
}

// Discard drops the pages in r and keeps the regions. Private pages start afresh at the next touch.
func (s *Space) Discard(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.unmapPages(r)
	return s.checkMapped(r)
}

// CheckMapped fails with ENOMEM if r has a hole.
func (s *Space) CheckMapped(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.checkMapped(r)
}

func (s *Space) checkMapped(r Range) error {
	if !s.regions.covers(r) {
		return abi.ENOMEM
	}
	return nil
}

// Populate faults in the pages of r, for as long as frames are free.
func (s *Space) Populate(r Range) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	for a, n := r.Start, s.mem.frames.free; a < r.End && n > 0; a, n = a+PageSize, n-1 {
		if _, _, err := s.fault(a, Read); err != nil {
			return
		}
	}
}

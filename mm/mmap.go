package mm

import (
	"tidemark/abi"
	"tidemark/mm/region"
)

// A Mapping is a request for a region.
type Mapping struct {
	Addr      Addr
	Size      uint64
	Placement Placement
	Perm      Perm
	Kind      region.Kind
	Object    *Object // nil for zeros, which must be private
	Offset    Addr    // in Object, on a page boundary
	Shared    bool
	ReadOnly  bool // mprotect may never add Write
	NoReserve bool // see unreserved.go
}

// Map adds a region and returns its address.
func (s *Space) Map(m Mapping) (Addr, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	r, err := s.place(m.Addr, m.Size, m.Placement)
	if err != nil {
		return 0, err
	}
	if m.Object != nil {
		return r.Start, s.mapObject(r, m) // filemap.go
	}
	model := region.Region{Range: r}
	model.Kind = m.Kind
	model.Unreserved = s.leavesUnreserved(m)
	model.Permit(m.Perm)
	return r.Start, s.replace(&model)
}

// replace gives s a region like model, in place of whatever is in its range. It fails with ENOMEM.
func (s *Space) replace(model *region.Region) error {
	if !s.affords(s.demandFor(model)) {
		return abi.ENOMEM
	}
	if !s.regions.IsFree(model.Range) {
		s.unmap(model.Range)
	}
	s.grant(model)
	return nil
}

// Unmap removes whatever is mapped in r.
func (s *Space) Unmap(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.tryUnmap(r)
}

// Detach unmaps the System V segment that was attached at addr, and returns its object.
// The program may since have cut it into several regions.
func (s *Space) Detach(addr Addr) (*Object, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	var object *Object
	g := s.regions.From(addr)
	for g.Start < UserTop {
		next := g.Next()
		attachedHere := g.Kind == region.Segment && g.Start-g.Offset == addr
		if attachedHere && (object == nil || s.mem.objectOf(g) == object) {
			object = s.mem.objectOf(g)
			s.unmap(g.Range)
		}
		g = next
	}
	if object == nil {
		return nil, abi.EINVAL
	}
	return object, nil
}

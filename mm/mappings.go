package mm

import (
	"iter"

	"tidemark/mm/pagetable"
)

// Page tables lead from an address to a frame. Eviction must go the other way,
// from a frame to every entry that maps it. Linux calls this the reverse map.

// A mapping is one entry that maps a frame.
type mapping struct {
	space *Space
	page  Addr
	entry *Entry
}

// mappingsOf yields each mapping of f, a PrivatePage or an ObjectPage. The caller may remove them as it goes.
func (m *Memory) mappingsOf(f Frame) iter.Seq[mapping] {
	return func(yield func(mapping) bool) {
		if m.frameTable[f].use == ObjectPage {
			m.objectMappings(f, yield)
		} else {
			m.privateMappings(f, yield)
		}
	}
}

// objectMappings looks in each region that shows the object.
func (m *Memory) objectMappings(f Frame, yield func(mapping) bool) {
	row := m.frameTable[f]
	offsets := Range{Start: row.page, End: row.page + PageSize}
	for _, g := range m.objects.get(row.owner).source.Views() {
		shown := g.Showing(offsets)
		if shown.Empty() {
			continue
		}
		if found, ok := m.spaceOf(g).mappingAt(shown.Start, f); ok && !yield(found) {
			return
		}
	}
}

// privateMappings looks in each space. A fork shares a page at the same address,
// so we know where. It starts with the owner, which is usually the only one.
func (m *Memory) privateMappings(f Frame, yield func(mapping) bool) {
	row := &m.frameTable[f]
	refs := m.frames.Refs(f)
	left := refs
	id := row.owner
	for range m.spaces.items {
		if found, ok := m.spaces.get(id).mappingAt(row.page, f); ok {
			if refs == 1 {
				row.owner = id // the first owner may have gone
			}
			left--
			if !yield(found) || left == 0 {
				return
			}
		}
		id = m.spaces.after(id)
	}
}

// mappingAt returns the mapping at page, and whether it is one of f. s may be nil.
func (s *Space) mappingAt(page Addr, f Frame) (mapping, bool) {
	if s == nil {
		return mapping{}, false
	}
	e := s.tables.Lookup(page)
	if e == nil || !e.Has(pagetable.Present) || e.Frame() != f {
		return mapping{}, false
	}
	return mapping{space: s, page: page, entry: e}, true
}

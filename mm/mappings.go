package mm

import (
	"iter"

	"tidemark/mm/pagetable"
)

// Page tables lead from an address to a frame. Eviction must go the other way,
// from a frame to every entry that maps it. Linux calls this the reverse map.

// A mapping is one entry that maps a frame. (What mmap makes is called a region here.)
type mapping struct {
	space *Space
	page  Addr
	entry *Entry
}

// mappingsOf yields each mapping of f, a PrivatePage or an ObjectPage. The caller may remove them as it goes.
func (m *Memory) mappingsOf(f Frame) iter.Seq[mapping] {
	return func(yield func(mapping) bool) {
		if m.frameTable[f].use == ObjectPage {
			m.objectMappings(f, yield) // filemap.go
		} else {
			m.privateMappings(f, yield) // sharers.go
		}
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

// unmapEverywhere empties each entry that maps f, an ObjectPage. The spaces ask the object again when they fault.
func (m *Memory) unmapEverywhere(f Frame) {
	for at := range m.mappingsOf(f) {
		at.space.setEntry(at.entry, at.page, 0)
		at.space.tlb.Flush()
	}
}

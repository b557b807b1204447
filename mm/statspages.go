package mm

import (
	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
)

// What /proc can find out about single pages. Nothing here changes anything.

// A PageInfo describes one page of a space.
type PageInfo struct {
	Frame     Frame // 0 unless it is mapped
	Swapped   bool
	Slot      disk.Block
	Exclusive bool // no other entry maps the frame
	InObject  bool // the frame belongs to a file or to shared memory
	Cached    bool // it is in RAM, even if this space has not mapped it yet
}

// Page describes the page at addr.
func (s *Space) Page(addr Addr) PageInfo {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	g := s.regions.At(addr)
	if g == nil {
		return PageInfo{}
	}
	if e := s.tables.Lookup(addr); e != nil && *e != 0 {
		return s.mem.describeEntry(*e)
	}
	object := s.mem.objectOf(g)
	offset := g.OffsetOf(addr.PageDown())
	if object == nil || uint64(offset) >= object.size {
		return PageInfo{}
	}
	e := object.pages.Lookup(offset)
	return PageInfo{Cached: e != nil && e.Has(pagetable.Present)}
}

func (m *Memory) describeEntry(e Entry) PageInfo {
	if e.Has(pagetable.Swapped) {
		return PageInfo{Swapped: true, Slot: e.Slot()}
	}
	f := e.Frame()
	if f == m.zero {
		return PageInfo{Frame: f, Cached: true}
	}
	return PageInfo{Frame: f, Cached: true, Exclusive: m.countMappings(f) == 1, InObject: !m.isPrivate(f)}
}

func (m *Memory) countMappings(f Frame) (n int) {
	for range m.mappingsOf(f) {
		n++
	}
	return n
}

// Sharing describes the pages of one region, for /proc/PID/smaps.
type Sharing struct {
	AloneClean, AloneDirty   Pages // resident, and mapped nowhere else
	SharedClean, SharedDirty Pages // a clean page is one that a boot disk has too
	Anonymous, Referenced    Pages
	Swapped                  Pages
	Proportional             uint64 // bytes, with each page divided among its mappings
}

// Sharing counts the pages of r.
func (s *Space) Sharing(r Range) (u Sharing) {
	m := s.mem
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, e := range s.tables.Entries(r) {
		if e.Has(pagetable.Swapped) {
			u.Swapped++
		} else if e.Frame() != m.zero {
			u.addResident(m, *e)
		}
	}
	return u
}

func (u *Sharing) addResident(m *Memory, e Entry) {
	f := e.Frame()
	mappings := max(m.countMappings(f), 1)
	u.Proportional += PageSize / uint64(mappings)
	switch clean := m.isOnBootDisk(f); {
	case mappings == 1 && clean:
		u.AloneClean++
	case mappings == 1:
		u.AloneDirty++
	case clean:
		u.SharedClean++
	default:
		u.SharedDirty++
	}
	if m.isPrivate(f) {
		u.Anonymous++
	}
	if e.Has(pagetable.Accessed) {
		u.Referenced++
	}
}

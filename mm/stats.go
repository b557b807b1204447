package mm

// Counts are running totals since boot.
type Counts struct {
	Faults                  [Reused + 1]uint64 // by Service
	SwapIns, SwapOuts       uint64             // pages
	ReadErrors, WriteErrors uint64             // pages
}

// Stats describe the whole machine.
type Stats struct {
	Counts
	Frames, FreeFrames     Pages
	Slots, FreeSlots       Pages
	Committed, CommitLimit Pages
	Files                  Pages // the part of Committed that files hold
	Regions                int
	Overcommit             Overcommit
}

// Stats returns the machine's figures.
func (m *Memory) Stats() Stats {
	m.mu.Lock()
	defer m.mu.Unlock()
	return Stats{
		Counts: m.counts,
		Frames: m.frames.total, FreeFrames: m.frames.free,
		Slots: Pages(len(m.swap.refs)), FreeSlots: m.swap.free(),
		Committed: m.commit.promised.total(), CommitLimit: m.commit.limit, Files: m.commit.files,
		Regions: m.regions.inUse, Overcommit: m.commit.mode,
	}
}

// Usage describes one space.
type Usage struct {
	Size, Data, Stack, Text Pages // of regions
	Private, File, Shared   Pages // resident
	Swapped                 Pages
	Tables                  Pages // as charged
}

// Resident returns how many pages are in RAM.
func (u Usage) Resident() Pages { return u.Private + u.File + u.Shared }

// Usage counts what s holds, by walking its tables.
func (s *Space) Usage() Usage {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	u := Usage{Size: s.size, Data: s.data, Tables: s.charged.tables}
	for g := s.regions.head.next; g != &s.regions.tail; g = g.next {
		if g.kind == Stack {
			u.Stack += g.Pages()
		} else if g.perm&(Exec|Write) == Exec {
			u.Text += g.Pages()
		}
		s.tree.each(g.Range, func(_ Addr, e *Entry) {
			switch {
			case e.has(swapped):
				u.Swapped++
			case s.mem.isPrivate(e.frame()):
				u.Private++
			case g.shared:
				u.Shared++
			case e.frame() != s.mem.zero:
				u.File++
			}
		})
	}
	return u
}

// Peak returns the most pages that s has had in RAM.
func (s *Space) Peak() Pages {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.peak
}

// A RegionInfo describes one region.
type RegionInfo struct {
	Range
	Perm   Perm
	Kind   Kind
	Shared bool
	Object *Object
	Offset Addr
}

// RegionFrom describes the first region that ends above a, if there is one.
func (s *Space) RegionFrom(a Addr) (RegionInfo, bool) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	g := s.regions.from(a)
	return RegionInfo{g.Range, g.perm, g.kind, g.shared, g.object, g.offset}, g != &s.regions.tail
}

// A PageInfo describes one page of a space.
type PageInfo struct {
	Frame     Frame // 0 unless it is mapped
	Swapped   bool
	Slot      Block
	Exclusive bool // no other entry maps the frame
	InObject  bool // the frame belongs to a file or to shared memory
	Cached    bool // it is in RAM, even if this space has not mapped it yet
}

// Page describes the page at a.
func (s *Space) Page(a Addr) (p PageInfo) {
	m := s.mem
	m.mu.Lock()
	defer m.mu.Unlock()
	g := s.regions.at(a)
	if g == nil {
		return p
	}
	switch e := s.tree.lookup(a); {
	case e != nil && e.has(swapped):
		p.Swapped, p.Slot = true, e.slot()
	case e != nil && e.has(present):
		p.Frame, p.Cached = e.frame(), true
		if p.Frame != m.zero {
			mappings := 0
			m.eachMapping(p.Frame, func(*Space, Addr, *Entry) { mappings++ })
			p.Exclusive, p.InObject = mappings == 1, !m.isPrivate(p.Frame)
		}
	case g.object != nil && uint64(g.offsetOf(a.PageDown())) < g.object.size:
		e = g.object.tree.lookup(g.offsetOf(a))
		p.Cached = e != nil && e.has(present)
	}
	return p
}

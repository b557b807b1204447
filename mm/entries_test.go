package mm

import "testing"

func TestTableSetFlushesAndCounts(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	r := m.mmap(s, far, 3, Read|Write)
	m.fill(s, r)
	want(m, "resident after 3 first touches", s.resident, 3)
	m.ok(s.Protect(r, Read))
	m.wantFault(s, far, Write, ErrProtection)
	want(m, "resident after mprotect", s.resident, 3)
	m.finish(s)
}

func TestTableUnmapFreesFrames(t *testing.T) {
	for _, n := range []Pages{1, manyPages} {
		m := newMachine(t, 200, 0)
		s := m.program("native")
		r := m.mmap(s, far, n+2, Read|Write)
		m.fill(s, r)
		free := m.frames.Free()
		s.dropPages(Range{Start: r.Start + PageSize, End: r.End - PageSize})
		want(m, "frames freed by unmapPages", m.frames.Free()-free, n)
		m.check()
		m.wantByte(s, far, mark(0))
		m.wantByte(s, pageAt(far, n), 0)
		m.wantByte(s, pageAt(far, n+1), mark(n+1))
		m.finish(s)
	}
}

func TestTableUnmapKnowsWhoOwnsWhat(t *testing.T) {
	m := newMachine(t, 64, 16)
	s := m.program("native")
	swappedOut := m.mmap(s, far, 2, Read|Write)
	m.fill(s, swappedOut)
	m.ok(s.PageOut(swappedOut))
	m.wantByte(s, m.mmap(s, pageAt(far, 2), 1, Read).Start, 0)
	o, _ := m.NewObject(PageSize)
	_, err := s.Map(Mapping{Addr: pageAt(far, 3), Size: PageSize, Placement: Replace, Perm: Read | Write, Object: o, Shared: true})
	m.ok(err)
	m.store(s, pageAt(far, 3), 7)

	free := m.frames.Free()
	s.dropPages(Range{Start: far, End: pageAt(far, 4)})
	want(m, "slots in use after unmapping swapped pages", m.slots.Used(), 0)
	want(m, "frames freed by unmapping the zero frame and an object's frame", m.frames.Free()-free, 0)
	m.wantByte(s, pageAt(far, 3), 7)
	o.Release()
	m.finish(s)
}

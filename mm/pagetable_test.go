package mm

import "testing"

func TestTableWalkBuildsWhatTheCPUReads(t *testing.T) {
	m := newMachine(t, 64, 0)
	s, _ := m.NewSpace(unlimited("native"))
	for _, c := range []struct {
		addr   Addr
		tables Pages
	}{{0x1234_5678_9000, 3}, {0x1234_5678_a000, 0}, {0x1234_5698_9000, 1}, {0x1234_9678_9000, 2}, {UserTop - PageSize, 3}} {
		before := m.frames.free
		e, err := s.tree.walk(c.addr)
		m.ok(err)
		want(m, "tables added by walk", before-m.frames.free, c.tables)
		*e = 0xbeef000
		if got := m.entry(s, c.addr); got != 0xbeef000 {
			t.Fatalf("the CPU finds %#x for %#x, and not the entry that walk returned", got, c.addr)
		}
	}
}

func TestTableLookupAddsNothing(t *testing.T) {
	m := newMachine(t, 64, 0)
	s, _ := m.NewSpace(unlimited("native"))
	made, _ := s.tree.walk(far)
	free := m.frames.free
	want(m, "lookup finds the entry that walk made", s.tree.lookup(far+5) == made, true)
	for _, addr := range []Addr{far + 1<<21, far + 1<<30, far + 1<<39} {
		want(m, "lookup where a table is missing is nil", s.tree.lookup(addr) == nil, true)
	}
	want(m, "free frames after lookups", m.frames.free, free)
}

func TestTableWalkReportsNoMemory(t *testing.T) {
	m := newMachine(t, 64, 0)
	s, _ := m.NewSpace(unlimited("native"))
	m.sabotage = func() bool { return m.frames.free < 63 }
	_, err := s.tree.walk(far)
	want(m, "walk's error when a table cannot be had", err, ErrNoFrames)
}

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
	for _, n := range []Pages{1, flushAllAbove + 10} {
		m := newMachine(t, 200, 0)
		s := m.program("native")
		r := m.mmap(s, far, n+2, Read|Write)
		m.fill(s, r)
		free := m.frames.free
		s.unmapPages(Range{r.Start + PageSize, r.End - PageSize})
		want(m, "frames freed by unmapPages", m.frames.free-free, n)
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

	free := m.frames.free
	s.unmapPages(Range{far, pageAt(far, 4)})
	want(m, "slots in use after unmapping swapped pages", m.swap.used, 0)
	want(m, "frames freed by unmapping the zero frame and an object's frame", m.frames.free-free, 0)
	m.wantByte(s, pageAt(far, 3), 7)
	o.Release()
	m.finish(s)
}

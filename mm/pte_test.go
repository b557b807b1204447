package mm_test

import (
	"testing"

	. "tidemark/mm"
)

func TestUnmappingGivesBackPagesAndTables(t *testing.T) {
	for _, n := range []Pages{1, manyPages} {
		m := newMachine(t, 200, 0)
		s := m.program("native")
		before := m.free()
		r := m.fill(s, m.mmap(s, far, n+2, Read|Write))
		free := m.free()
		m.ok(s.Discard(Range{Start: r.Start + PageSize, End: r.End - PageSize}))
		want(m, "frames freed by discarding pages", m.free()-free, n)
		m.check()
		m.wantPage(s, far, pattern(0))
		m.wantPage(s, pageAt(far, n), 0)
		m.wantPage(s, pageAt(far, n+1), pattern(n+1))

		m.ok(s.Protect(r, Read))
		m.wantFault(s, far, Write, ErrProtection)
		m.wantFault(s, r.End-1, Write, ErrProtection)
		m.ok(s.Unmap(r))
		want(m, "page tables that were kept after their last page was unmapped", before-m.free(), 0)
		m.finish(s)
	}
}

func TestTablesMatchTheModel(t *testing.T) {
	m := newMachine(t, 800, 0)
	s := m.program("native")
	free := m.free()
	m.ok(s.Unmap(m.fill(s, m.mmap(s, far, 1, Read|Write))))
	want(m, "page tables that were kept after their last page was unmapped", free-m.free(), 0)
	s.DecRef()
	newModelTest(m, 1, basicCalls).run(400)
}

func TestProtectionKeepsPagesResident(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	r := m.fill(s, m.mmap(s, far, 3, Read|Write))
	want(m, "resident pages after 3 first touches", s.Usage().Resident(), 3)
	m.ok(s.Protect(r, Read))
	want(m, "resident pages after mprotect", s.Usage().Resident(), 3)
	m.finish(s)
}

func TestDiscardFreesOnlyPrivatePages(t *testing.T) {
	m := newMachine(t, 64, 16)
	s := m.program("native")
	m.ok(s.PageOut(m.fill(s, m.mmap(s, far, 2, Read|Write))))
	m.wantByte(s, m.mmap(s, pageAt(far, 2), 1, Read).Start, 0)
	o, _ := m.NewObject(PageSize)
	m.store(s, m.mapObject(s, pageAt(far, 3), o, 0, 1, shared).Start, 7)

	free := m.free()
	m.ok(s.Discard(pages(far, 4)))
	want(m, "swap slots in use after discarding swapped-out pages", m.Slots().Used(), 0)
	want(m, "frames freed by discarding pages that map the zero page and a memory object's frame", m.free()-free, 0)
	m.wantByte(s, pageAt(far, 3), 7)
	o.DecRef()
	m.finish(s)
}

package mm

import (
	"testing"

	"tidemark/abi"
	"tidemark/mm/region"
)

func TestLazyFirstTouchIsOneFaultAndOneZeroedPage(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	m.mmap(s, far, 8, Read|Write)
	m.store(s, far, 1)
	for i, first := range []Perm{Read, Write} {
		page, free, faults := pageAt(far, 2+i), m.frames.Free(), m.faults
		m.wantFault(s, page+7, first, nil)
		for offset := range Addr(PageSize) {
			m.wantByte(s, page+offset, 0)
		}
		m.store(s, page, 1)
		want(m, "faults for one page", m.faults-faults, 1)
		want(m, "frames for one page", free-m.frames.Free(), 1)
	}
	m.finish(s)
}

func TestLazyRefusesBadAccesses(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	m.mmap(s, far, 1, Read)
	m.mmap(s, pageAt(far, 1), 1, 0)
	m.wantFault(s, far-1, Read, ErrUnmapped)
	m.wantFault(s, pageAt(far, 2), Read, ErrUnmapped)
	m.wantFault(s, 0, Write, ErrUnmapped)
	m.wantFault(s, far, Write, ErrProtection)
	m.wantFault(s, far, Exec, ErrProtection)
	m.wantFault(s, pageAt(far, 1), Read, ErrProtection)
	m.finish(s)
}

func TestLazyReadOnlyMemoryNeedsNoFrames(t *testing.T) {
	m := newMachine(t, 32, 0)
	s := m.program("native")
	r := m.mmap(s, far, 500, Read)
	for i := range r.Pages() {
		m.wantByte(s, pageAt(far, i), 0)
	}
	m.ok(s.Protect(Range{Start: far, End: pageAt(far, 1)}, Read|Write))
	m.store(s, far, 5)
	m.wantByte(s, pageAt(far, 1), 0)
	m.finish(s)
}

func TestLazyStackGrowsToItsLimit(t *testing.T) {
	m := newMachine(t, 400, 0)
	s := m.program("native")
	s.rules.Limits[abi.RLIMIT_STACK].Soft = 1 << 20
	m.ok(s.MapStack(0, Read|Write))
	free := m.frames.Free()
	m.wantFault(s, UserTop-1<<20-1, Write, ErrUnmapped)
	m.store(s, UserTop-1<<20, 1)
	want(m, "pages of stack", s.Usage().Stack, 256)
	want(m, "frames taken: one page and three tables", free-m.frames.Free(), 4)
	m.finish(s)
}

func TestLazyStackKeepsItsDistanceAndPaysItsWay(t *testing.T) {
	m := newMachine(t, 400, 0)
	s := m.program("native")
	m.ok(s.MapStack(0, Read|Write))
	m.wantFault(s, UserTop-4<<20, Write, ErrUnmapped) // more than the machine can promise
	below := m.mmap(s, UserTop-2<<20, 1, Read)
	m.wantFault(s, below.End+region.StackGuard-1, Write, ErrUnmapped)
	m.store(s, below.End+region.StackGuard, 1)
	m.finish(s)
}

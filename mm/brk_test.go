package mm_test

import (
	"fmt"
	"testing"

	"tidemark/abi"
	. "tidemark/mm"
	"tidemark/mm/commit"
)

// brk calls Brk and checks the cause that it returns. If the cause is not Granted, the call must have changed nothing.
func (m *machine) brk(s *AddressSpace, addr Addr, cause abi.Cause) abi.Refusal {
	m.t.Helper()
	_, before := s.Break()
	charged := m.charged()
	got, why := s.Brk(addr)
	what := fmt.Sprintf("brk(%#x) with the break at %#x, in the %s dialect", addr, before, abi.Dialects[s.Settings().Dialect])
	want(m, what, why.Cause, cause)
	if cause != abi.Granted {
		want(m, "committed pages after a refused "+what, m.charged(), charged)
		addr = before
	}
	if _, now := s.Break(); got != addr || now != addr {
		m.t.Fatalf("%s returned %#x, and left the break at %#x; want %#x", what, got, now, addr)
	}
	m.check()
	return why
}

// refused is like brk for a call that must be refused. It also checks the refusal's Asked and Allowed fields.
func refused[N Addr | uint64 | int](m *machine, s *AddressSpace, addr Addr, cause abi.Cause, asked, allowed N) {
	m.t.Helper()
	why := m.brk(s, addr, cause)
	want(m, fmt.Sprintf("the Asked field of the %v refusal of brk(%#x)", cause, addr), why.Asked, uint64(asked))
	want(m, fmt.Sprintf("the Allowed field of the %v refusal of brk(%#x)", cause, addr), why.Allowed, uint64(allowed))
}

func TestBrkMovesToTheByte(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	charged := m.charged()
	m.brk(s, testEnd+1, abi.Granted)
	m.brk(s, heapPage, abi.Granted)
	m.wantFault(s, heapPage, Read, ErrUnmapped)
	want(m, "the errno of a brk that succeeded", m.brk(s, pageAt(heapPage, 3)+1, abi.Granted).Errno, 0)
	want(m, "pages charged for growing the heap into 4 new pages", m.charged()-charged, 4)
	m.store(s, pageAt(heapPage, 4)-1, 1)
	m.wantFault(s, pageAt(heapPage, 4), Read, ErrUnmapped)
	m.wantFault(s, heapPage, Exec, ErrProtection)
	region, _ := s.RegionFrom(heapPage)
	name, _ := region.Name()
	want(m, "the heap region's name in /proc", name, "[heap]")
	m.brk(s, pageAt(heapPage, 3)+1, abi.Granted)
	m.brk(s, testEnd, abi.Granted)
	want(m, "pages still charged after shrinking the heap to nothing", m.charged()-charged, 0)
	m.finish(s)
}

func TestBrkShrinkFreesWholePages(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	m.brk(s, pageAt(heapPage, 4), abi.Granted)
	m.fill(s, pages(heapPage, 4))
	free, charged := m.free(), m.charged()
	m.brk(s, pageAt(heapPage, 1)+1, abi.Granted)
	want(m, "frames freed by shrinking the heap from 4 pages to 2", m.free()-free, 2)
	want(m, "pages uncharged by shrinking the heap from 4 pages to 2", charged-m.charged(), 2)
	m.wantByte(s, pageAt(heapPage, 1), pattern(1))
	m.wantFault(s, pageAt(heapPage, 2), Read, ErrUnmapped)
	m.brk(s, pageAt(heapPage, 4), abi.Granted)
	m.wantPage(s, pageAt(heapPage, 2), 0)
	m.finish(s)
}

func TestBrkMatchesTheModel(t *testing.T) {
	newModelTest(newMachine(t, 800, 0), 1, basicCalls, brkCalls, brkCalls, brkCalls).run(300)
}

func TestBrkRefusesInOrder(t *testing.T) {
	const tib = 1 << 40
	m := newMachine(t, 64, 0)
	s := m.program("native")
	obstacle := m.mmap(s, pageAt(heapPage, 8), 1, 0).Start
	refused(m, s, 0, abi.BelowStart, 0, testEnd)
	refused(m, s, testEnd-1, abi.BelowStart, testEnd-1, testEnd)
	m.brk(s, testEnd, abi.Granted)

	size := s.Usage().Size.Bytes()
	setLimit(s, abi.RLIMIT_DATA, 1<<32+9)
	setLimit(s, abi.RLIMIT_AS, size+9*PageSize)
	refused(m, s, ^Addr(0), abi.TooLarge, ^Addr(0)-testEnd, tib)
	refused(m, s, testEnd+tib+1, abi.TooLarge, tib+1, tib)
	refused(m, s, testEnd+tib, abi.DataLimit, tib, 1<<32+9)
	refused(m, s, pageAt(heapPage, 9)+1, abi.SpaceLimit, size+10*PageSize, size+9*PageSize)
	refused(m, s, pageAt(heapPage, 9), abi.InTheWay, pageAt(heapPage, 9), obstacle)
	refused(m, s, obstacle+1, abi.InTheWay, obstacle+1, obstacle)
	m.brk(s, obstacle, abi.Granted)
	m.finish(s)
}

func TestBrkLimitsStopOnlyGrowth(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	m.brk(s, pageAt(heapPage, 9)+1, abi.Granted)
	setLimit(s, abi.RLIMIT_AS, 1)
	m.brk(s, pageAt(heapPage, 9)+2, abi.Granted) // this growth needs no new page
	setLimit(s, abi.RLIMIT_DATA, 5000)
	m.brk(s, pageAt(heapPage, 9)+3, abi.DataLimit)
	m.brk(s, pageAt(heapPage, 9)+2, abi.Granted)
	m.brk(s, pageAt(heapPage, 5), abi.Granted)
	m.brk(s, testEnd, abi.Granted)
	setLimit(s, abi.RLIMIT_AS, abi.RLIM_INFINITY)
	m.brk(s, testEnd+5000, abi.Granted)
	m.brk(s, testEnd+5001, abi.DataLimit)
	m.finish(s)
}

func TestBrkKeepsClearOfTheStack(t *testing.T) {
	m := newMachine(t, 400, 0)
	s := m.program("native")
	m.ok(s.MapStack(0, Read|Write))
	stack, _ := s.RegionFrom(UserTop - 1)
	floor := stack.Start - 1<<20
	s.SetImage(Image{End: floor - PageSize})
	refused(m, s, floor+1, abi.InTheWay, floor+1, floor)
	m.brk(s, floor, abi.Granted)
	s.SetImage(Image{End: floor + PageSize}) // a program that already ends inside the stack's guard gap
	refused(m, s, floor+PageSize+1, abi.InTheWay, floor+PageSize+1, floor+PageSize)
	refused(m, s, UserTop+1, abi.TooLarge, UserTop+1-floor-PageSize, UserTop-floor-PageSize)
	m.finish(s)
}

// Commit accounting belongs to another lab, so this test asks the accounting code which answer brk should get.
func TestBrkAsksCommitAccounting(t *testing.T) {
	m := newMachine(t, 100, 0)
	s, other := m.program("native"), m.program("native")
	m.brk(other, pageAt(heapPage, 40), abi.Granted)
	for _, n := range []Pages{200, 60} {
		cost := commit.Cost{Pages: n}
		room := m.Accounting().Available().Bytes()
		switch {
		case m.Accounting().Allows(cost):
		case s.Account().FitsAlone(cost):
			refused(m, s, pageAt(heapPage, n), abi.SwapHeld, n.Bytes(), room)
		default:
			refused(m, s, pageAt(heapPage, n), abi.SwapTooSmall, n.Bytes(), room)
		}
	}
	m.finish(s, other)
}

func TestBrkNeedsRoomForARegion(t *testing.T) {
	m := newMachine(t, 64, 0, withRegions(8)) // one address space may have 4 of the 8
	s := m.program("native")
	m.brk(s, pageAt(heapPage, 2), abi.Granted)
	m.mmap(s, far, 3, 0)
	m.ok(s.Unmap(pages(pageAt(far, 1), 1)))
	m.brk(s, pageAt(heapPage, 3), abi.Granted) // the heap's own region grows

	m.ok(s.Unmap(pages(far, 3)))
	m.mmap(s, pageAt(heapPage, 1), 3, Read) // this region crosses the break
	m.mmap(s, far, 1, 0)
	refused(m, s, pageAt(heapPage, 2), abi.RegionLimit, 5, 4) // shrinking would split that region in two
	m.ok(s.Unmap(pages(pageAt(heapPage, 3), 1)))
	refused(m, s, pageAt(heapPage, 4), abi.RegionLimit, 5, 4)
	m.ok(s.Unmap(pages(far, 1)))
	m.brk(s, pageAt(heapPage, 4), abi.Granted)
	m.finish(s)
}

func TestBrkCeilingIsTheLastBreakAllowed(t *testing.T) {
	for _, dialect := range abi.Dialects {
		m := newMachine(t, 64, 0)
		s := m.program(dialect)
		setLimit(s, abi.RLIMIT_DATA, 50_001)
		ceiling := s.Ceiling()
		m.brk(s, ceiling+1, abi.DataLimit)
		m.brk(s, ceiling, abi.Granted)
		want(m, "Ceiling, after the break has moved to the ceiling", s.Ceiling(), ceiling)

		setLimit(s, abi.RLIMIT_DATA, abi.RLIM_INFINITY)
		ceiling = testEnd + 1<<40
		if dialect == "solaris" {
			ceiling = ceiling.RoundUp(8)
		} else if dialect == "linux" {
			ceiling = UserTop
		}
		want(m, "Ceiling with no RLIMIT_DATA, in the "+dialect+" dialect", s.Ceiling(), ceiling)
		m.finish(s)
	}
}

func TestBrkMeasuresAndRoundsAsTheDialectDoes(t *testing.T) {
	const addr = testEnd + 5001
	for dialect, size := range map[string]Addr{
		"native": 5001, "linux": addr - heapPage + 0x100, "freebsd": 5001 + 0x3000, "solaris": addr.RoundUp(8) - testEnd, "hpux": 8192, "hpux500": 5024,
	} {
		m := newMachine(t, 64, 0)
		s := m.program(dialect)
		setLimit(s, abi.RLIMIT_DATA, 100)
		refused(m, s, addr, abi.DataLimit, size, 100)
	}
	m := newMachine(t, 64, 0)
	s := m.program("solaris")
	got, _ := s.Brk(heapPage + 1)
	want(m, "solaris's break after asking for 1 byte into a page", got, heapPage+8)
	m.brk(s, ^Addr(0), abi.TooLarge) // rounding this address up would wrap around to 0
}

func TestBrkGivesTheDialectsErrno(t *testing.T) {
	type errnos struct{ belowStart, tooLarge, swapTooSmall abi.Errno }
	for dialect, wanted := range map[string]errnos{
		"native":  {abi.EINVAL, abi.ENOMEM, abi.EAGAIN},
		"linux":   {0, abi.ENOMEM, abi.ENOMEM},
		"freebsd": {abi.EINVAL, abi.ENOMEM, abi.ENOMEM},
		"solaris": {abi.ENOMEM, abi.ENOMEM, abi.ENOMEM},
	} {
		m := newMachine(t, 64, 0)
		s := m.program(dialect)
		errno := func(addr Addr, cause abi.Cause) abi.Errno { return abi.Errno(m.brk(s, addr, cause).Errno) }
		want(m, dialect+"'s errno for a break below the start of the heap", errno(8, abi.BelowStart), wanted.belowStart)
		want(m, dialect+"'s errno for too large a heap", errno(1<<50, abi.TooLarge), wanted.tooLarge)
		want(m, dialect+"'s errno for too little swap", errno(1<<30, abi.SwapTooSmall), wanted.swapTooSmall)
	}
}

func TestBrkZeroesRegrownBytesIfTheDialectDoes(t *testing.T) {
	for dialect, regrown := range map[string]byte{"native": 0, "freebsd": pattern(0)} {
		m := newMachine(t, 64, 4)
		s := m.program(dialect)
		m.brk(s, heapPage+200, abi.Granted)
		m.fill(s, pages(heapPage, 1))
		m.brk(s, heapPage+100, abi.Granted)
		m.brk(s, heapPage+150, abi.Granted)
		m.wantByte(s, heapPage+99, pattern(0))
		m.wantByte(s, heapPage+100, regrown)
		m.wantByte(s, heapPage+149, regrown)
		m.store(s, heapPage+149, 9)
		m.brk(s, pageAt(heapPage, 2), abi.Granted)
		m.wantByte(s, heapPage+149, 9)
		m.wantByte(s, heapPage+PageSize-1, regrown)
		m.finish(s)
	}
}

func TestBrkZeroesOnlyWhatItCan(t *testing.T) {
	m := newMachine(t, 64, 4)
	s := m.program("native")
	m.brk(s, heapPage+100, abi.Granted)
	m.store(s, testEnd, 1) // this allocates the page tables
	free := m.free()
	m.brk(s, heapPage+101, abi.Granted)
	want(m, "frames allocated to zero a page that was never touched", free-m.free(), 0)
	m.fill(s, pages(heapPage, 1))
	m.ok(s.Protect(pages(heapPage, 1), Read))
	m.brk(s, heapPage+102, abi.Granted) // the program has made that page read-only, so brk does not zero it
	m.wantByte(s, heapPage+101, pattern(0))

	m.ok(s.Protect(pages(heapPage, 1), Read|Write))
	s.MarkSwapped(heapPage, 0)
	m.disk.fail = func(bool) bool { return true }
	m.brk(s, pageAt(heapPage, 3), abi.SwapHeld) // the page cannot be swapped in to be zeroed
	m.wantFault(s, pageAt(heapPage, 1), Read, ErrUnmapped)
	m.brk(s, heapPage+102, abi.Granted)
	m.ok(s.Unmap(pages(heapPage, 1)))
	m.brk(s, heapPage+103, abi.Granted)

	file := m.file(1)
	m.mapObject(s, heapPage, file, 0, 1, private) // this page is untouched, but it does not contain zeros
	m.brk(s, heapPage+104, abi.Granted)
	m.wantByte(s, heapPage+103, 0)
	file.DecRef()
	m.finish(s)
}

func TestBrkLeavesHolesAlone(t *testing.T) {
	for dialect, overNothing := range map[string]abi.Cause{"native": abi.Granted, "linux": abi.NothingMapped} {
		m := newMachine(t, 64, 0)
		s := m.program(dialect)
		m.brk(s, pageAt(heapPage, 4), abi.Granted)
		m.ok(s.Unmap(pages(pageAt(heapPage, 2), 2)))
		above := m.mmap(s, pageAt(heapPage, 4), 1, Read) // just outside what the shrink would remove
		m.brk(s, pageAt(heapPage, 4)-1, abi.Granted)
		m.brk(s, pageAt(heapPage, 3), overNothing)
		m.ok(s.Unmap(above))
		m.brk(s, pageAt(heapPage, 6), abi.Granted)
		m.wantFault(s, pageAt(heapPage, 2), Read, ErrUnmapped)
		m.store(s, pageAt(heapPage, 5), 1)
		m.brk(s, pageAt(heapPage, 1), abi.Granted)
		m.finish(s)
	}
}

func TestBrkHasLinuxsQuirks(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("linux")
	obstacle := m.mmap(s, pageAt(heapPage, 10), 1, 0).Start
	refused(m, s, obstacle, abi.InTheWay, obstacle, obstacle-PageSize)
	m.brk(s, obstacle-PageSize-1, abi.Granted)
	m.mmap(s, obstacle-PageSize, 1, 0)
	m.brk(s, obstacle-PageSize, abi.Granted) // a move within a page does not look at other regions
	refused(m, s, obstacle, abi.InTheWay, obstacle, obstacle-PageSize)

	setLimit(s, abi.RLIMIT_DATA, 5000)
	want(m, "linux's errno for a shrink that is refused", m.brk(s, pageAt(heapPage, 5), abi.DataLimit).Errno, 0)
	want(m, "linux's errno for a brk to the current break, while over RLIMIT_DATA", m.brk(s, obstacle-PageSize, abi.DataLimit).Errno, 0)
	m.brk(s, heapPage, abi.Granted)

	setLimit(s, abi.RLIMIT_DATA, 8*PageSize)
	m.mmap(s, far, 5, Read|Write) // with the program's own page, this leaves room for two pages
	m.brk(s, pageAt(heapPage, 2), abi.Granted)
	refused(m, s, pageAt(heapPage, 2)+1, abi.DataLimit, 9*PageSize, 8*PageSize)
	m.finish(s)
}

package mm_test

import (
	"testing"

	"tidemark/abi"
	. "tidemark/mm"
	"tidemark/mm/commit"
	"tidemark/mm/region"
)

// lazyProgram returns an address space with 8 untouched pages at far. Their page tables already exist.
func lazyProgram(t *testing.T, frames Pages) (*machine, *AddressSpace) {
	t.Helper()
	m := newMachine(t, frames, 0)
	s := m.program("native")
	m.store(s, m.mmap(s, pageAt(far, 100), 1, Read|Write).Start, 1)
	free := m.free()
	m.mmap(s, far, 8, Read|Write)
	want(m, "frames allocated by mapping 8 pages, before any is touched", free-m.free(), 0)
	return m, s
}

func TestLazyCallsTakeNoFrames(t *testing.T) {
	m, s := lazyProgram(t, 64)
	free := m.free()
	m.brk(s, pageAt(heapPage, 20), abi.Granted)
	_, err := s.Remap(pages(far, 8), 20*PageSize, false, 0)
	m.ok(err)
	want(m, "frames allocated by brk and mremap", free-m.free(), 0)
	m.store(s, pageAt(heapPage, 19), 1)
	m.store(s, pageAt(far, 19), 1)
	m.finish(s)
}

func TestLazyFirstWriteIsOneFaultAndOneZeroedPage(t *testing.T) {
	m, s := lazyProgram(t, 64)
	free, faults := m.free(), m.faults
	m.store(s, far+7, 0)
	m.wantPage(s, far, 0)
	want(m, "page faults caused by writing and then reading a new page", m.faults-faults, 1)
	want(m, "frames allocated by writing and then reading a new page", free-m.free(), 1)

	m.wantFaultKind(s, pageAt(far, 2), Write, ZeroFilled)
	m.wantFault(s, pageAt(far, 3), Exec, ErrProtection)
	m.finish(s)
}

func TestLazyRefusesBadAccesses(t *testing.T) {
	m, s := lazyProgram(t, 64)
	m.mmap(s, far, 1, Read)
	m.mmap(s, pageAt(far, 1), 1, 0)
	free := m.free()
	m.wantFault(s, far-1, Read, ErrUnmapped)
	m.wantFault(s, pageAt(far, 8), Read, ErrUnmapped)
	m.wantFault(s, 0, Write, ErrUnmapped)
	m.wantFault(s, UserTop-1, Write, ErrUnmapped)
	m.wantFault(s, ^Addr(0), Read, ErrUnmapped)
	m.wantFault(s, far, Write, ErrProtection)
	m.wantFault(s, far, Exec, ErrProtection)
	m.wantFault(s, pageAt(far, 1), Read, ErrProtection)
	want(m, "frames allocated by accesses that were refused", free-m.free(), 0)
	m.mmap(s, pageAt(far, 2), 1, Write)
	m.wantByte(s, pageAt(far, 2), 0) // on x86, a writable page is also readable
	m.finish(s)
}

func TestLazyTouchCanFailAndTryAgain(t *testing.T) {
	m, s := lazyProgram(t, 64)
	m.failAllocation(0)
	m.wantFault(s, far, Write, ErrNoFrames)
	m.check()
	m.InjectFailures(nil)
	m.wantFaultKind(s, far, Write, ZeroFilled)
	m.finish(s)
}

func TestLazyReadsNeedNoFrames(t *testing.T) {
	m, s := lazyProgram(t, 32)
	r := m.mmap(s, far, 100, Read)
	free := m.free()
	m.wantFaultKind(s, far, Read, ZeroPageMapped)
	for i := range r.Pages() {
		m.wantPage(s, pageAt(far, i), 0)
	}
	want(m, "frames allocated by reading read-only memory", free-m.free(), 0)
	m.ok(s.Protect(pages(far, 1), Read|Write))
	m.store(s, far, 5)
	m.wantByte(s, pageAt(far, 1), 0)

	m.mmap(s, far, 8, Read|Write|Exec)
	free = m.free()
	m.wantPage(s, far, 0)
	m.wantFault(s, pageAt(far, 1), Exec, nil)
	want(m, "frames allocated by reading writable memory", free-m.free(), 0)
	m.store(s, far, 1)
	want(m, "frames allocated by then writing to one page", free-m.free(), 1)
	m.wantPage(s, pageAt(far, 1), 0)
	m.finish(s)
}

func TestLazyPopulateTakesWhatIsFree(t *testing.T) {
	m, s := lazyProgram(t, 64)
	s.Populate(pages(pageAt(far, 2), 4))
	want(m, "pages in RAM after populating 4, when 1 was already in RAM", s.Usage().Private, 5)
	faults := m.faults
	m.fill(s, pages(pageAt(far, 2), 4))
	want(m, "page faults on pages that were populated", m.faults-faults, 0)
	m.mmap(s, far, 2, Read)
	s.Populate(pages(far, 2))
	want(m, "whether a read-only page is mapped after Populate", s.Page(pageAt(far, 1)).Frame != 0, true)
	want(m, "whether the page after the range is mapped after Populate", s.Page(pageAt(far, 6)).Frame != 0, false)
	m.finish(s)

	m = newMachine(t, 64, 200)
	s = m.program("native")
	s.Populate(m.mmap(s, far, 150, Read|Write))
	wantAtMost(m, "frames left free by populating more than RAM", m.free(), 4)
	wantAtMost(m, "pages that Populate swapped out", m.Stats().SwapOuts, 8)
	m.finish(s)
}

func TestLazyMatchesTheModel(t *testing.T) {
	m, s := lazyProgram(t, 800)
	s.DecRef()
	w := newModelTest(m, 2, basicCalls)
	w.inject(oneIn(30), nil)
	w.run(300)
}

// withStack returns an address space with a new stack that must hold size bytes, and the stack's region.
func withStack(t *testing.T, limit, size uint64) (*machine, *AddressSpace, RegionInfo) {
	t.Helper()
	m, s := lazyProgram(t, 400)
	setLimit(s, abi.RLIMIT_STACK, limit)
	m.ok(s.MapStack(size, Read|Write))
	stack, _ := s.RegionFrom(UserTop - 1)
	want(m, "the stack's end", stack.End, UserTop)
	return m, s, stack
}

func TestStackStartsWithRoomForItsContents(t *testing.T) {
	for _, c := range []struct{ limit, size, most uint64 }{
		{limit: 8 << 20, size: 100, most: 256 << 10},
		{limit: 8 << 20, size: 300_000, most: 300_000 + 256<<10},
		{limit: 50_000, size: 100, most: 50_000},
		{limit: 0, size: 2*PageSize + 1, most: 3 * PageSize}, // the arguments must fit, whatever the limit
		{limit: 8 << 20, size: 0, most: 256 << 10},
	} {
		m, s, stack := withStack(t, c.limit, c.size)
		if size := stack.Pages().Bytes(); size < c.size || size > c.most {
			t.Fatalf("with RLIMIT_STACK at %d, MapStack(%d) made a stack of %d bytes; want from %[2]d to %[4]d", c.limit, c.size, size, c.most)
		}
		want(m, "the error from a second MapStack", s.MapStack(c.size, Read|Write), error(abi.EEXIST))
		m.finish(s)
	}
}

func TestStackGrowsToItsLimit(t *testing.T) {
	const limit = 1 << 20
	m, s, _ := withStack(t, limit, 0)
	free := m.free()
	m.wantFault(s, UserTop-limit-1, Write, ErrUnmapped)
	m.store(s, UserTop-limit/2, 1)
	m.store(s, UserTop-limit, 1)
	want(m, "pages in the stack after it grew to its 1 MiB limit", s.Usage().Stack, 256)
	want(m, "frames allocated by two writes to the stack (two pages and three page tables)", free-m.free(), 5)
	m.wantFault(s, UserTop-limit, Exec, ErrProtection)
	m.wantPage(s, UserTop-limit+PageSize, 0)
	m.wantFault(s, far-1, Write, ErrUnmapped) // only a stack region grows
	m.finish(s)

	m, s, _ = withStack(t, 1<<32+PageSize, 0)
	n, err := s.CopyOut(UserTop-limit, []byte{1}) // a system call may be the first to touch a stack page
	want(m, "whether CopyOut to an address below the stack succeeded", n == 1 && err == nil, true)
	m.wantFault(s, m.mmap(s, UserTop-8<<20, 1, Read|Write).Start-1, Write, ErrUnmapped)
	m.finish(s)
}

func TestStackKeepsItsGuardGapAndIsCharged(t *testing.T) {
	m, s, _ := withStack(t, 8<<20, 0)
	charged := m.charged()
	want(m, "whether commit accounting allows 4 MiB, which is more than RAM", m.Accounting().Allows(commit.Cost{Pages: 1000}), false)
	m.wantFault(s, UserTop-4<<20, Write, ErrUnmapped)
	want(m, "pages charged for a stack that could not grow", m.charged()-charged, 0)
	below := m.mmap(s, UserTop-2<<20, 1, Read)
	m.wantFault(s, below.End+region.StackGuard-1, Write, ErrUnmapped)
	m.store(s, below.End+region.StackGuard, 1)
	m.finish(s)

	// A program may make stacks of its own, anywhere.
	m, s, _ = withStack(t, 8*PageSize, 0)
	mapStack := func(at Addr) {
		_, err := s.Map(MapRequest{Addr: at, Size: PageSize, Placement: Replace, Perm: Read | Write, Kind: region.Stack})
		m.ok(err)
	}
	const own = far + 1<<30
	guard := m.mmap(s, own, 1, 0)
	mapStack(pageAt(own, 4))
	mapStack(pageAt(own, 8))
	mapStack(pageAt(own, 40))
	m.store(s, guard.End, 1)      // no guard gap is needed above a PROT_NONE region
	m.store(s, pageAt(own, 5), 1) // nor above another stack; the two regions merge
	m.wantFault(s, pageAt(own, 32), Write, ErrUnmapped)
	m.store(s, pageAt(own, 33), 1)
	mapStack(pageAt(UserBottom, 1))
	m.wantFault(s, UserBottom-1, Write, ErrUnmapped)
	m.store(s, UserBottom, 1)
	m.finish(s)
}

package mm_test

import (
	"testing"

	"tidemark/abi"
	. "tidemark/mm"
	"tidemark/mm/commit"
	"tidemark/mm/pagetable"
)

// wantMmap checks that mmap succeeds if granted is true. Otherwise mmap must fail with ENOMEM and charge nothing.
func (m *machine) wantMmap(what string, s *AddressSpace, at Addr, n Pages, perm Perm, granted bool) {
	m.t.Helper()
	charged := m.charged()
	err := tryMmap(s, at, n, perm)
	if granted {
		want(m, "mmap's error for "+what, err, nil)
	} else {
		want(m, "mmap's error for "+what, err, error(abi.ENOMEM))
		want(m, "committed pages after mmap refused "+what, m.charged(), charged)
	}
	m.check()
}

// commitAllBut commits memory to another address space until only n pages are left under the commit limit. The function that
// it returns frees that address space.
func (m *machine) commitAllBut(n Pages) (uncommit func()) {
	m.t.Helper()
	other := m.program("native")
	m.mmap(other, heapPage, m.Stats().CommitLimit-m.charged()-n, Read|Write)
	m.wantMmap("one page more than the commit limit allows", other, heapPage+1<<20, n+1, Read|Write, false)
	return other.DecRef
}

func TestCommittedMemoryCanAllBeTouched(t *testing.T) {
	for _, stride := range []Addr{PageSize, 1 << 21, 1 << 30} {
		for _, slots := range []Pages{0, 100} {
			m := newMachine(t, 64, slots)
			spaces := []*AddressSpace{m.program("native"), m.program("native")}
			n := 0
			for n < 400 && tryMmap(spaces[n%2], far+Addr(n)*stride, 1, Read|Write) == nil {
				n++
			}
			if n == 400 || n < 10 {
				t.Fatalf("a machine with 64 frames and %d swap slots committed %d pages, %#x bytes apart; want from 10 to 399", slots, n, stride)
			}
			for i := range n {
				m.store(spaces[i%2], far+Addr(i)*stride, pattern(i))
			}
			for i := range n {
				m.wantByte(spaces[i%2], far+Addr(i)*stride, pattern(i))
			}
			m.finish(spaces...)
		}
	}
}

func TestHeldIsToldFromTooSmall(t *testing.T) {
	m := newMachine(t, 64, 36)
	s, other := m.program("solaris"), m.program("native")
	m.brk(s, pageAt(heapPage, 10), abi.Granted)
	m.brk(other, pageAt(heapPage, 30), abi.Granted)
	alone := pageAt(heapPage, 10+m.Accounting().Limit()-s.Account().Charged().Total())
	want(m, "solaris's errno when another process has committed the memory", m.brk(s, alone, abi.SwapHeld).Errno, uint32(abi.EAGAIN))
	want(m, "solaris's errno when the heap alone would exceed the commit limit", m.brk(s, alone+8, abi.SwapTooSmall).Errno, uint32(abi.ENOMEM))
	other.DecRef()
	m.brk(s, alone, abi.Granted)
	m.finish(s)
}

func TestAMappingIsChargedWithItsTables(t *testing.T) {
	m := newMachine(t, 100, 0)
	s := m.program("native")
	uncommit := m.commitAllBut(13)
	m.wantMmap("11 pages that need 3 page tables, with 13 pages left to commit", s, far, 11, Read|Write, false)
	m.wantMmap("10 pages that need 3 page tables, with 13 pages left to commit", s, far, 10, Read|Write, true)
	m.wantMmap("read-only pages that need no new page table, at the commit limit", s, pageAt(far, 10), 100, Read, true)
	m.wantMmap("a read-only page that needs a new page table, at the commit limit", s, far+1<<21, 1, Read, false)
	m.wantMmap("100 GiB of PROT_NONE, at the commit limit", s, far+1<<30, 100<<18, 0, true)
	want(m, "mprotect's error for making a PROT_NONE page readable, at the commit limit", s.Protect(pages(far+1<<30, 1), Read), error(abi.ENOMEM))
	uncommit()
	m.finish(s)
}

func TestAMappingGetsCreditForWhatItReplaces(t *testing.T) {
	m := newMachine(t, 100, 0)
	s := m.program("native")
	m.mmap(s, far, 4, Read|Write)
	m.mmap(s, pageAt(far, 4), 2, 0)
	m.mmap(s, pageAt(far, 6), 4, Read|Write)
	m.mmap(s, pageAt(far, 10), 2, Read)
	uncommit := m.commitAllBut(3)
	m.wantMmap("12 pages in place of 8 that are charged, with 3 left to commit", s, far, 12, Read|Write, false)
	m.wantMmap("11 pages in place of 8 that are charged, with 3 left to commit", s, far, 11, Read|Write, true)
	m.wantMmap("writable pages in place of writable pages, at the commit limit", s, pageAt(far, 2), 5, Read|Write, true)
	m.ok(s.Unmap(pages(pageAt(far, 11), 1)))
	m.ok(s.Protect(pages(pageAt(far, 5), 1), Read|Write|Exec))
	m.wantMmap("12 pages in place of 11 in three regions that share page tables, at the commit limit", s, far, 12, Read|Write, false)
	m.wantMmap("11 pages in place of 11 in three regions, at the commit limit", s, far, 11, Read|Write, true)

	_, err := s.Remap(pages(far, 11), 12*PageSize, false, 0)
	want(m, "mremap's error for growing by a page, at the commit limit", err, error(abi.ENOMEM))
	_, err = s.Remap(pages(far, 11), 11*PageSize, true, pageAt(far, 50))
	want(m, "mremap's error for moving pages within one page table, at the commit limit", err, nil)
	uncommit()
	m.finish(s)
}

func TestOvercommitModesLetMoreThrough(t *testing.T) {
	m := newMachine(t, 100, 0)
	s := m.program("native")
	uncommit := m.commitAllBut(0)
	m.SetOvercommit(commit.Heuristic)
	m.wantMmap("90 pages under Heuristic", s, far, 90, Read|Write, true)
	m.wantMmap("more than RAM and swap under Heuristic", s, far+1<<21, 101, Read|Write, false)
	m.SetOvercommit(commit.Always)
	free := m.free()
	m.wantMmap("100 GiB under Always", s, far+1<<30, 100<<18, Read|Write, true)
	want(m, "frames allocated by mapping 100 GiB", free-m.free(), 0)
	m.SetOvercommit(commit.Strict)
	m.wantMmap("a read-only page in place of a writable page, while over the commit limit", s, far, 1, Read, true)
	uncommit()
	m.finish(s)
}

func TestAddressSpaceLimitCountsEveryRegion(t *testing.T) {
	const fourGiB = 1 << 20
	m := newMachine(t, 64, 0)
	s := m.program("native") // the program has one page
	setLimit(s, abi.RLIMIT_AS, Pages(fourGiB+10).Bytes()+PageSize-1)
	m.wantMmap("a mapping a page over RLIMIT_AS", s, far, fourGiB+10, 0, false)
	m.wantMmap("a mapping up to RLIMIT_AS", s, far, fourGiB+9, 0, true)
	setLimit(s, abi.RLIMIT_AS, Pages(fourGiB+11).Bytes())
	m.wantMmap("3 pages, of which 2 are new, with room for 1", s, far-2*PageSize, 3, 0, false)
	m.wantMmap("3 pages, of which 1 is new, with room for 1", s, far-PageSize, 3, 0, true)
	setLimit(s, abi.RLIMIT_AS, 1)
	m.wantMmap("replacing pages, though over RLIMIT_AS", s, far, 2, Read, true)
	m.finish(s)
}

func TestDataLimitBindsMappingsOnlyOnLinux(t *testing.T) {
	m := newMachine(t, 100, 0)
	native, s := m.program("native"), m.program("linux")
	setLimit(native, abi.RLIMIT_DATA, PageSize)
	m.wantMmap("a mapping over RLIMIT_DATA, in the native dialect", native, far, 10, Read|Write, true)

	setLimit(s, abi.RLIMIT_DATA, 10*PageSize) // the program already uses one of the 10 pages
	m.wantMmap("10 writable pages with room for 9, in the linux dialect", s, far, 10, Read|Write, false)
	m.wantMmap("20 read-only pages", s, far, 20, Read, true)
	m.wantMmap("10 writable pages in place of read-only ones", s, far, 10, Read|Write, false)
	m.wantMmap("9 writable pages", s, far, 9, Read|Write, true)
	m.wantMmap("9 writable pages in place of 8 writable and 1 read-only, at RLIMIT_DATA", s, pageAt(far, 1), 9, Read|Write, false)
	want(m, "mprotect's error for making one more page writable, at RLIMIT_DATA", s.Protect(pages(pageAt(far, 9), 1), Read|Write), error(abi.ENOMEM))
	setLimit(s, abi.RLIMIT_DATA, 1)
	m.wantMmap("replacing writable pages, though over RLIMIT_DATA", s, far, 9, Read|Write, true)
	m.finish(native, s)
}

func TestRegionsAreLimitedButNotTooSoon(t *testing.T) {
	m := newMachine(t, 100, 0, withRegions(8)) // one address space may have 4 of the 8
	s := m.program("native")
	m.mmap(s, far, 10, Read)
	m.mmap(s, pageAt(far, 20), 1, Read)
	m.wantMmap("splitting a region into three, with room for only one more region", s, pageAt(far, 4), 1, 0, false)
	m.wantMmap("the last region that there is room for", s, pageAt(far, 30), 1, Read, true)
	m.wantMmap("one region more than the limit", s, pageAt(far, 40), 1, Read, false)
	_, err := s.Remap(pages(far, 10), 11*PageSize, false, 0)
	want(m, "mremap's error for growing a region in place, at the region limit", err, nil)
	m.finish(s)
}

func TestFilesMayHaveHalf(t *testing.T) {
	m := newMachine(t, 100, 100)
	quota := m.Stats().CommitLimit / 2
	want(m, "the files' quota", m.Stats().FileQuota, quota)
	first, second := m.file(1), m.NewFile()
	rest := quota - 1 - pagetable.TablesForFile(quota.Bytes())
	want(m, "the error from growing files past their quota", second.Resize((rest + 1).Bytes()), error(abi.ENOSPC))
	m.ok(second.Resize(rest.Bytes()))
	pipe, err := m.NewObject(0)
	m.ok(err)
	want(m, "the error from growing an object that is not a file", pipe.Resize(5*PageSize), nil)
	m.ok(second.Resize(PageSize))
	uncommit := m.commitAllBut(0)
	want(m, "the error from growing a file at the commit limit", first.Resize(2*PageSize), error(abi.ENOSPC))
	uncommit()

	m.ok(second.Resize(rest.Bytes()))
	late, _ := m.diskFile(2) // this file's page table takes the files over their quota
	want(m, "the error from growing a file within its page, though over the quota", first.Resize(PageSize-1), nil)
	for _, o := range []*Object{first, second, pipe, late} {
		o.DecRef()
	}
	m.finish()
}

func TestCommitAccountingMatchesTheModel(t *testing.T) {
	for seed, slots := range []Pages{0, 60} {
		m := newMachine(t, 64, slots)
		m.commitAllBut(0)()
		newModelTest(m, uint64(seed), basicCalls, brkCalls, objectCalls).run(250)
	}
}

func TestUnmappingUncharges(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	want(m, "the charge for one page and its four page tables", s.Account().Charged(), commit.Cost{Pages: 1, Tables: 4})
	r := m.mmap(s, far, 10, Read|Write)
	want(m, "the total committed after mapping ten more pages at a distant address", m.Accounting().Committed(), commit.Cost{Pages: 11, Tables: 7})
	m.ok(s.Unmap(r))
	want(m, "the address space's charge after unmapping them", s.Account().Charged(), commit.Cost{Pages: 1, Tables: 4})

	before := m.Stats()
	m.mmap(s, far, 100<<18, 0)
	want(m, "the charge for 100 GiB of PROT_NONE", m.charged(), before.Committed)
	m.ok(s.Protect(pages(far, 8), Read|Write))
	m.ok(s.Protect(pages(far, 8), 0))
	want(m, "the charge after mprotect to writable and back to PROT_NONE", m.charged(), before.Committed)
	m.SetOvercommit(commit.Always)
	m.brk(s, testEnd+100<<30, abi.Granted)
	want(m, "free frames after growing the heap by 100 GiB", m.free(), before.FreeFrames)
	m.finish(s)
}

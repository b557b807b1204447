package mm_test

import (
	"fmt"
	"slices"
	"testing"

	"tidemark/abi"
	. "tidemark/mm"
	"tidemark/mm/commit"
	"tidemark/mm/mmtest"
	"tidemark/mm/pagetable"
)

// swapping returns a machine that has no commit limit, and an empty address space.
func swapping(t *testing.T, frames, slots Pages) (*machine, *AddressSpace) {
	t.Helper()
	m := newMachine(t, frames, slots)
	m.SetOvercommit(commit.Always)
	s, err := m.NewAddressSpace(mmtest.Unlimited())
	m.ok(err)
	return m, s
}

// pageOut evicts the pages in r, and checks that all their frames are freed.
func (m *machine) pageOut(s *AddressSpace, r Range) {
	m.t.Helper()
	free := m.free()
	m.ok(s.PageOut(r))
	m.check()
	want(m, "frames freed by paging out", m.free()-free, r.Pages())
}

func TestPagesGoOutAndComeBack(t *testing.T) {
	m, s := swapping(t, 100, 100)
	r := m.fill(s, m.mmap(s, far, 40, Read|Write))
	m.pageOut(s, r)
	want(m, "swap slots in use", m.Slots().Used(), 40)
	want(m, "pages counted as swapped out", m.Stats().SwapOuts, 40)
	m.ok(s.PageOut(r)) // the pages are already in swap
	m.wantFaultKind(s, pageAt(far, 7), Read, SwappedIn)
	m.wantFilled(s, r)
	m.check()
	want(m, "pages counted as swapped in", m.Stats().SwapIns, 40)

	m.store(s, far, 99) // the second eviction must write the new contents
	m.ok(s.Protect(r, Read))
	m.pageOut(s, r)
	m.wantByte(s, far, 99)
	m.wantFault(s, far, Write, ErrProtection)
	m.wantPage(s, m.mmap(s, pageAt(far, 50), 1, Read).Start, 0)
	m.ok(s.PageOut(pages(pageAt(far, 50), 1))) // the zero page is never evicted
	m.finish(s)
}

func TestSwapCarriesMoreThanRAM(t *testing.T) {
	m, s := swapping(t, 40, 200)
	r := m.fill(s, m.mmap(s, far, 200, Read|Write))
	m.check()
	m.wantFilled(s, r)
	m.wantFilled(s, r)
	m.finish(s)
}

func TestSwapRunsOutOnlyWhenItIsFull(t *testing.T) {
	for _, frames := range []Pages{20, 260} {
		const slots = 21
		m, s := swapping(t, frames, slots)
		m.mmap(s, far, 400, Read|Write)
		var filled Pages
		for {
			if _, err := m.access(s, pageAt(far, filled), Write); err != nil {
				want(m, "the error when RAM and swap are full", err, ErrNoFrames)
				break
			}
			filled++
		}
		m.check()
		wantAtMost(m, "swap slots still free when memory ran out", m.Slots().FreeCount(), frames/32)
		m.ok(s.PageOut(pages(far, filled)))
		m.finish(s)
	}
}

func TestEvictionReachesEveryPTE(t *testing.T) {
	m, parent := swapping(t, 64, 16)
	r := m.fill(parent, m.mmap(parent, far, 3, Read|Write))
	child, other := m.fork(parent), m.fork(parent)
	m.wantFilled(child, r)
	m.pageOut(parent, r)
	want(m, "swap slots used by 3 pages that three address spaces share", m.Slots().Used(), 3)
	late := m.fork(parent)
	m.store(child, far, 77)
	m.check()
	m.wantFilled(parent, r)
	parent.DecRef()
	m.wantFilled(late, r)
	m.finish(child, other, late)
}

func TestSharedFramesLeaveWhenRAMIsShort(t *testing.T) {
	m, parent := swapping(t, 48, 200)
	r := m.fill(parent, m.mmap(parent, far, 36, Read|Write))
	child := m.fork(parent)
	more := m.mmap(child, pageAt(far, 100), 30, Read|Write)
	for range 4 {
		m.fill(child, more)
	}
	m.check()
	wantAtMost(m, "unused pages that stayed in RAM because a fork shares them", parent.Usage().Private, 20)
	m.wantFilled(parent, r)
	m.wantFilled(child, r)
	m.finish(parent, child)
}

func TestObjectsPagesLeaveToo(t *testing.T) {
	m, a := swapping(t, 48, 200)
	b := m.program("native")
	file := m.file(100) // the file is larger than RAM
	r := m.mapObject(a, far, file, 0, 100, shared)
	m.mapObject(b, far, file, 0, 100, private)
	m.wantFilled(a, r)
	m.wantFilled(b, r)
	m.check()

	m.store(a, far, 77)
	m.wantByte(b, far, 77)
	swapIns := m.Stats().SwapIns
	m.pageOut(a, pages(far, 1))
	m.disk.fail = func(bool) bool { return true }
	m.wantFault(b, far, Read, ErrDisk)
	m.disk.fail = nil
	m.wantByte(b, far, 77)
	want(m, "whether SwapIns counted the swap-in of a memory object's page", m.Stats().SwapIns > swapIns, true)
	m.store(a, far, 78)
	m.wantByte(b, far, 78)
	file.DecRef()
	m.finish(a, b)
}

// evictions is a Tracer that records only evictions.
type evictions struct {
	nopTracer
	from map[ID][]Addr
}

func (e *evictions) Evicted(space ID, page Addr, _ Frame, _ PTE, _ Totals) {
	e.from[space] = append(e.from[space], page)
}

type nopTracer struct{}

func (nopTracer) Started(_, _, _ Pages)                       {}
func (nopTracer) FrameAssigned(Frame, Use, ID, Addr)          {}
func (nopTracer) TableAdded(Frame, pagetable.Level, ID, Addr) {}
func (nopTracer) FrameFreed(Frame)                            {}
func (nopTracer) PTESet(ID, Addr, PTE)                        {}
func (nopTracer) RegionMapped(ID, RegionInfo)                 {}
func (nopTracer) Unmapped(ID, Range)                          {}
func (nopTracer) AddressSpaceFreed(ID)                        {}
func (nopTracer) AccessedCleared(Frame)                       {}
func (nopTracer) HandMoved(Frame)                             {}
func (nopTracer) QuotaChanged(ID, string, abi.Frames)         {}
func (nopTracer) ShotDown(ID, Addr, abi.CPUSet, Totals)       {}
func (nopTracer) SecondChance(ID, Addr, Frame, Totals)        {}
func (nopTracer) Faulted(ID, Addr, Perm, FaultKind, Totals)   {}

func TestEachEvictionIsTracedOnce(t *testing.T) {
	traced := &evictions{from: map[ID][]Addr{}}
	m := newMachine(t, 64, 16, func(c *Config) { c.Tracer = traced })
	parent, file := m.program("native"), m.file(2)
	m.fill(parent, m.mmap(parent, far, 1, Read|Write))
	s := m.fork(parent)
	parent.DecRef()
	m.wantFilled(s, pages(far, 1))
	for i := range 2 { // map the same page twice
		m.wantPage(s, m.mapObject(s, pageAt(far, 1+i), file, 1, 1, shared).Start, pattern(1))
	}
	m.ok(s.PageOut(pages(far, 3)))
	want(m, "swap slots in use", m.Slots().Used(), 2)
	want(m, "the evicted pages in the trace, by address space", fmt.Sprintf("%#x", traced.from), fmt.Sprintf("%#x", map[ID][]Addr{0: {PageSize}, s.ID(): {far}}))
	file.DecRef()
	m.finish(s)
}

func TestAPageIsProtectedBeforeItIsWritten(t *testing.T) {
	m, s := swapping(t, 64, 16)
	file := m.file(1)
	m.fill(s, m.mmap(s, far, 2, Read|Write))
	child := m.fork(s)
	m.store(s, far, pattern(0))
	m.wantFilled(child, pages(far, 2))
	m.wantFilled(s, m.mapObject(s, pageAt(far, 2), file, 0, 1, shared))
	m.disk.beforeWrite = func(frames []Frame) {
		m.checkTLB()
		for _, space := range []*AddressSpace{s, child} {
			for i := range 3 {
				if pte := m.pte(space, pageAt(far, i)); pte.Has(pagetable.Present|pagetable.Writable) && slices.Contains(frames, pte.Frame()) {
					t.Fatalf("the page at %#x is still writable while it is written to swap; want it write-protected first", pageAt(far, i))
				}
			}
		}
	}
	m.ok(s.PageOut(pages(far, 3)))
	want(m, "swap slots in use", m.Slots().Used(), 3)
	file.DecRef()
	m.finish(s, child)
}

func TestLockedPagesStay(t *testing.T) {
	m, s := swapping(t, 48, 200)
	file := m.file(3)
	r := m.fill(s, m.mmap(s, far, 3, Read|Write))
	mapped := m.mapObject(s, r.End, file, 0, 3, shared)
	m.wantFilled(s, mapped)
	m.ok(s.Lock(pages(far, 6)))
	child := m.fork(s)
	m.wantFilled(child, mapped)
	m.ok(child.PageOut(pages(far, 6)))
	m.fill(s, m.mmap(s, pageAt(far, 100), 100, Read|Write))
	faults := m.faults
	m.wantFilled(s, r)
	m.wantFilled(s, mapped)
	want(m, "page faults on locked pages, after RAM ran out", m.faults-faults, 0)
	file.DecRef()
	m.finish(s, child)
}

func TestUnchangedFilesNeedNoSwap(t *testing.T) {
	for _, slots := range []Pages{0, 50} {
		m, s := swapping(t, 48, slots)
		file, _ := m.diskFile(100)
		r := m.mapObject(s, far, file, 0, 100, private)
		file.DecRef()
		m.wantFilled(s, r)
		m.wantFilled(s, r)
		want(m, "writes to swap of pages that can be read again from their disk", m.disk.writes, 0)
		m.finish(s)
	}
}

func TestUnreadablePageFailsAloneAndUnwritablePageStays(t *testing.T) {
	m, s := swapping(t, 32, 100)
	r := m.fill(s, m.mmap(s, far, 8, Read|Write))
	m.disk.fail = func(write bool) bool { return write }
	m.ok(s.PageOut(r))
	want(m, "resident pages after failed writes", s.Usage().Private, 8)
	want(m, "whether WriteErrors is from 1 to 999 after the failed writes", m.Stats().WriteErrors > 0 && m.Stats().WriteErrors < 1000, true)
	m.check()
	m.disk.fail = func(write bool) bool { return !write }
	m.pageOut(s, pages(far, 1))
	m.wantFault(s, far, Read, ErrDisk)
	m.wantPage(s, pageAt(far, 1), pattern(1))

	more := m.mmap(s, pageAt(far, 100), 40, Read|Write)
	m.disk.fail = func(write bool) bool { return write && m.disk.writes%3 != 0 }
	m.fill(s, more) // the kernel must try again after a failed write
	m.disk.fail = func(write bool) bool { return write }
	m.mmap(s, pageAt(far, 200), 40, Read|Write)
	var err error
	for i := 0; err == nil && i < 40; i++ {
		_, err = m.access(s, pageAt(far, 200+i), Write)
	}
	want(m, "the error when no page can be written to swap", err, ErrNoFrames)
	m.disk.fail = nil
	m.wantFilled(s, r)
	m.wantFilled(s, more)
	m.finish(s)
}

// wantOnlyPageEvicted checks that the kernel can evict the only page in RAM. Tests that have just one or two frames for pages
// call it first, so that a kernel that cannot do this fails with a clear message.
func wantOnlyPageEvicted(t *testing.T) {
	t.Helper()
	m, s := swapping(t, 5, 100) // four page tables and one page
	m.mmap(s, far, 2, Read|Write)
	m.store(s, far, 1)
	if _, err := m.access(s, pageAt(far, 1), Write); err != nil {
		t.Fatalf("with 5 frames, a write to a second page failed with <%v>; want the first page evicted, even though it is the only one", err)
	}
}

func TestCopyingSurvivesEviction(t *testing.T) {
	wantOnlyPageEvicted(t)
	m, parent := swapping(t, 10, 100) // eight page tables and two pages: the page to be copied is a likely victim
	r := m.fill(parent, m.mmap(parent, far, 2, Read|Write))
	for range 3 {
		child := m.fork(parent)
		for i := range r.Pages() {
			m.store(child, pageAt(far, i), pattern(i))
			m.check()
		}
		m.wantFilled(child, r)
		m.wantFilled(parent, r)
		child.DecRef()
	}
	want(m, "whether any page was swapped out", m.Stats().SwapOuts > 0, true)
	m.finish(parent)
}

func TestAPinnedFrameIsNotEvicted(t *testing.T) {
	wantOnlyPageEvicted(t)
	m, parent := swapping(t, 9, 100) // eight page tables and one page
	m.fill(parent, m.mmap(parent, far, 1, Read|Write))
	m.pageOut(parent, pages(far, 1))
	m.wantFilled(parent, pages(far, 1))
	child := m.fork(parent)
	m.wantFilled(child, pages(far, 1))
	if m.pte(parent, far).Has(pagetable.Present) && m.pte(parent, far).Frame() == m.pte(child, far).Frame() {
		m.wantFault(child, far, Write, ErrNoFrames) // there is no second frame to copy it to
	}
	m.wantFilled(parent, pages(far, 1))
	m.finish(parent, child)
}

func TestSwappingMatchesTheModel(t *testing.T) {
	m := newMachine(t, 56, 600)
	w := newModelTest(m, 5, basicCalls, objectCalls)
	w.inject(oneIn(60), oneIn(30))
	w.run(400)
	want(m, "whether any page was swapped out", m.Stats().SwapOuts > 0, true)
}

// With two frames left for a program's code, an instruction that needs three pages would cause page faults forever.
func TestThrashingCountsAsRunningOut(t *testing.T) {
	m, s := swapping(t, 520, 0)
	code, _ := m.diskFile(64)
	at := m.mapObject(s, pageAt(far, 1000), code, 0, 64, private).Start
	code.DecRef()
	m.mmap(s, far, 600, Read|Write)
	var err error
	for i := 0; err == nil; i++ {
		if _, err = m.access(s, pageAt(far, i), Write); err == nil {
			_, err = m.access(s, pageAt(at, i%64), Read)
		}
	}
	const tables = 6 // five page tables for the address space, and one for the file
	left := m.Stats().Frames - s.Usage().Private - tables
	if err != ErrNoFrames || left < 3 || left > 32 {
		t.Errorf("filling RAM ended with <%v> and %d frames left for code; want ErrNoFrames with 3 to 32 frames left", err, left)
	}
	m.finish(s)
}

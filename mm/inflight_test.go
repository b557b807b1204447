package mm_test

import (
	"errors"
	"slices"
	"testing"

	. "tidemark/mm"
	"tidemark/mm/pagetable"
)

// Tests of the swap cache, of the page-out thread, and of what happens while the disk is busy.

func TestCleanPagesLeaveWithoutAWrite(t *testing.T) {
	m, s := swapping(t, 60, 400)
	file := m.file(50)
	anonymous := m.fill(s, m.mmap(s, far, 100, Read|Write))
	mapped := m.mapObject(s, pageAt(far, 100), file, 0, 50, shared)
	readAll := func() {
		m.wantFilled(s, anonymous)
		m.wantFilled(s, mapped)
		m.check()
	}
	readAll()
	writes := m.disk.writes
	readAll()
	want(m, "write requests during a second read-only pass", m.disk.writes-writes, 0)

	// Each way of changing a page must make it dirty again.
	m.wantPage(s, far, pattern(0))
	m.store(s, far, 77)
	m.wantPage(s, mapped.Start, pattern(0))
	m.store(s, mapped.Start, 78)
	m.wantPage(s, pageAt(mapped.Start, 1), pattern(1))
	_, err := file.WriteAt([]byte{79}, PageSize)
	m.ok(err)
	m.wantPage(s, pageAt(far, 1), pattern(1))
	_, err = s.CopyOut(pageAt(far, 1), []byte{80})
	m.ok(err)
	m.ok(s.PageOut(pages(far, 150)))
	for addr, value := range map[Addr]byte{far: 77, mapped.Start: 78, pageAt(mapped.Start, 1): 79, pageAt(far, 1): 80} {
		m.wantByte(s, addr, value)
	}
	file.DecRef()
	m.finish(s)
}

func TestProcessesShareAPageAgainAfterSwapIn(t *testing.T) {
	m, parent := swapping(t, 64, 16)
	r := m.fill(parent, m.mmap(parent, far, 1, Read|Write))
	child, mover := m.fork(parent), m.fork(parent)
	m.pageOut(parent, r)
	moved, err := mover.Remap(r, PageSize, true, pageAt(far, 9))
	m.ok(err)

	m.wantFaultKind(parent, far, Read, SwappedIn)
	m.wantFaultKind(child, far, Read, FromSwapCache)
	want(m, "the child's frame", m.pte(child, far).Frame(), m.pte(parent, far).Frame())
	m.failAllocation(0)
	_, err = mover.Fault(moved, Read, new(Wait))
	want(m, "the error when there is no frame for the copy", err, ErrNoFrames)
	m.InjectFailures(nil)
	m.wantPage(mover, moved, pattern(0))
	want(m, "read requests for one page that three processes use", m.disk.reads, 1)
	m.check()

	m.store(child, far, 77)
	m.wantPage(parent, far, pattern(0))
	m.wantPage(mover, moved, pattern(0))
	m.finish(parent, child, mover)
}

// startFault causes a page fault that must wait for the disk.
func (m *machine) startFault(s *AddressSpace, addr Addr, access Perm) *Wait {
	m.t.Helper()
	w := new(Wait)
	if _, err := s.Fault(addr, access, w); err != ErrWait {
		m.t.Fatalf("a page fault on a page that is on a disk returned <%v>; want ErrWait, so that the thread can sleep", err)
	}
	m.check()
	return w
}

func TestAFaultWaitsWithoutStoppingTheKernel(t *testing.T) {
	m, s := swapping(t, 64, 16)
	r := m.fill(s, m.mmap(s, far, 5, Read|Write))
	child := m.fork(s)
	m.pageOut(s, r)
	stalls := m.disk.stalls

	first, second, other := m.startFault(s, far, Read), m.startFault(child, far, Read), m.startFault(s, pageAt(far, 3), Write)
	want(m, "read requests for three faults on two pages", m.disk.reads, 2)
	m.completeOne(func(n int) int { return n - 1 })
	want(m, "which waits are over when only the later request has finished", [3]bool{first.Done(), second.Done(), other.Done()}, [3]bool{2: true})
	m.completeAll()
	how, err := s.Fault(far, Read, first)
	m.ok(err)
	want(m, "whether the retried fault counts as SwappedIn", how == SwappedIn, true)
	_, err = child.Fault(far, Read, second)
	m.ok(err)
	want(m, "read requests after the retries", m.disk.reads, 2)
	m.wantFilled(child, pages(far, 1))

	// The address space may change, or go away, before the disk has finished.
	m.startFault(s, pageAt(far, 2), Read)
	m.mmap(s, pageAt(far, 2), 1, Read|Write)
	m.startFault(child, pageAt(far, 4), Read)
	m.release(child)
	m.completeAll()
	m.wantPage(s, pageAt(far, 2), 0)
	want(m, "times that the whole kernel waited for the disk", m.disk.stalls-stalls, 0)
	m.finish(s)
}

func TestAWriteDuringPageOutIsKept(t *testing.T) {
	m, s := swapping(t, 64, 16)
	r := m.fill(s, m.mmap(s, far, 4, Read|Write))
	_, _, err := s.StartPageOut(r)
	m.ok(err)
	want(m, "write requests in flight after StartPageOut", len(m.disk.pending), 1)
	m.disk.complete(m.disk.pending[0]) // the disk has the old contents, but the kernel has not heard yet
	m.check()
	m.store(s, far, 77)
	m.ok(s.Unmap(pages(pageAt(far, 1), 1)))
	child := m.fork(s)
	m.FinishIO()
	m.check()
	want(m, "whether the pages that nobody changed are evicted", m.pte(s, pageAt(far, 2)).Has(pagetable.Swapped), true)
	want(m, "pages counted as swapped out", m.Stats().SwapOuts, 2)
	m.wantByte(s, far, 77)
	m.wantPage(child, pageAt(far, 3), pattern(3))
	m.finish(s, child)
}

func TestAPageChangesWhileItsRequestIsInFlight(t *testing.T) {
	m, s := swapping(t, 520, 2500)
	r := m.fill(s, m.mmap(s, far, 1, Read|Write))
	_, _, err := s.StartPageOut(r)
	m.ok(err)
	m.ok(s.Lock(r))
	m.completeAll()
	want(m, "whether a page that was locked during its write is in RAM", m.pte(s, far).Has(pagetable.Present), true)
	m.ok(s.Unlock(r))
	m.pageOut(s, r)

	m.startFault(s, far, Read)
	m.ok(s.Unmap(r)) // this frees the page table too
	m.completeAll()
	m.check()

	for _, change := range []func(*Object) error{
		func(file *Object) error { return file.Resize(0) },
		func(file *Object) error { return file.Resize(PageSize) },
		func(file *Object) error { return file.PunchHole(0, 2*PageSize) },
		func(file *Object) error { return errors.Join(file.Resize(PageSize), file.Resize(2*PageSize)) },
	} {
		file := m.file(2)
		mapped := m.mapObject(s, far, file, 0, 2, shared)
		m.wantFilled(s, mapped)
		m.pageOut(s, mapped)
		m.startFault(s, pageAt(far, 1), Read)
		m.ok(change(file))
		m.completeAll()
		m.check()
		m.ok(file.Resize(2 * PageSize))
		m.wantPage(s, pageAt(far, 1), 0)
		file.DecRef()
	}

	const large = 1100 // pages. A truncation to half of that frees the page table for the last page
	file := m.file(0)
	m.ok(file.Resize(large * PageSize))
	m.pageOut(s, m.fill(s, m.mapObject(s, far, file, large-1, 1, shared)))
	m.startFault(s, far, Read)
	m.ok(file.Resize(large / 2 * PageSize))
	m.completeAll()
	file.DecRef()
	m.finish(s)
}

func TestReadingAheadSkipsTheSwapCacheAndServesObjects(t *testing.T) {
	m, parent := swapping(t, 520, 200)
	r := m.fill(parent, m.mmap(parent, far, 70, Read|Write))
	child := m.fork(parent)
	m.pageOut(parent, r)
	m.wantPage(child, pageAt(far, 5), pattern(5))
	m.wantFilled(parent, r)
	m.check()
	want(m, "the frame of a page that the child had read first", m.pte(parent, pageAt(far, 5)).Frame(), m.pte(child, pageAt(far, 5)).Frame())

	file := m.file(40)
	mapped := m.mapObject(parent, pageAt(far, 100), file, 0, 40, shared)
	m.wantFilled(parent, mapped)
	m.pageOut(parent, mapped)
	reads, swapIns := m.disk.reads, m.Stats().SwapIns
	m.wantPage(parent, pageAt(mapped.Start, 20), pattern(20))
	wantAtMost(m, "pages read for one page in the middle of a file", m.Stats().SwapIns-swapIns, 4)
	m.wantFilled(parent, mapped)
	wantAtMost(m, "read requests for 40 pages of a file, in order", m.disk.reads-reads, 10)
	file.DecRef()
	m.finish(parent, child)
}

// A pageOutThread is an mm.Waker. A test runs the thread when it chooses.
type pageOutThread struct{ awake bool }

func (p *pageOutThread) WakePageOutThread() { p.awake = true }
func (p *pageOutThread) WakeDiskWaiters()   {}

func TestThePageOutThreadKeepsFramesFree(t *testing.T) {
	for _, keepsUp := range []bool{true, false} {
		m, s := swapping(t, 520, 2000)
		thread := new(pageOutThread)
		m.SetWaker(thread)
		marks := m.Stats().Watermarks
		r := m.mmap(s, far, 1500, Read|Write)
		for i := range r.Pages() {
			m.store(s, pageAt(far, i), pattern(i))
			if !thread.awake || !keepsUp {
				continue
			}
			want(m, "free frames when the page-out thread was woken", m.free(), marks.Low-1)
			thread.awake = false
			for m.PageOutBatch() {
			}
			m.completeAll()
			want(m, "whether the page-out thread reached the high watermark", m.free() >= marks.High, true)
			wantAtMost(m, "free frames after the page-out thread ran", m.free(), marks.High+marks.Min)
		}
		want(m, "whether page faults had to reclaim directly", m.Stats().DirectReclaims > 0, !keepsUp)
		want(m, "times that the whole kernel waited for the disk", m.disk.stalls, 0)
		for i := range r.Pages() {
			m.wantByte(s, pageAt(far, i), pattern(i))
		}
		m.finish(s)
	}
}

// The rest of this file extends the model test with threads that sleep, and disks that finish late and out of order.

// A waiter is a thread that is asleep in a page fault.
type waiter struct {
	space  *modelSpace
	addr   Addr
	access Perm
	wait   *Wait
}

var inFlightCalls = []call{
	(*modelTest).doStartFault, (*modelTest).doStartFault, (*modelTest).doStartFault, (*modelTest).doStartFault,
	(*modelTest).doStartPageOut, (*modelTest).doStartPageOut, (*modelTest).doPageOutBatch,
	(*modelTest).doComplete, (*modelTest).doComplete, (*modelTest).doResume, (*modelTest).doExec,
}

func (w *modelTest) anyInFlight() bool {
	return slices.ContainsFunc(w.disks, func(d *fakeDisk) bool { return len(d.pending) > 0 })
}

func (w *modelTest) doStartFault(s *modelSpace) {
	for range 1 + w.draw(4) {
		thread := waiter{space: s, addr: w.anyPage(s), access: []Perm{Read, Read, Write}[w.draw(3)], wait: new(Wait)}
		_, err := s.Fault(thread.addr, thread.access, thread.wait)
		w.afterFault(thread, err)
	}
}

// afterFault runs the thread's instruction, or puts the thread to sleep.
func (w *modelTest) afterFault(thread waiter, err error) {
	if err == nil {
		w.touch(thread.space, thread.addr, thread.access)
	}
	if err == ErrWait {
		w.waiters = append(w.waiters, thread)
	}
}

func (w *modelTest) doStartPageOut(s *modelSpace) {
	s.StartPageOut(pages(w.anyPage(s), Pages(1+w.draw(12))))
}
func (w *modelTest) doPageOutBatch(*modelSpace) { w.PageOutBatch() }
func (w *modelTest) doComplete(*modelSpace)     { w.completeOne(w.draw) }

// doResume runs the threads whose waits are over. Each retries its fault, and then its instruction.
func (w *modelTest) doResume(*modelSpace) {
	asleep := w.waiters
	w.waiters = nil
	for _, thread := range asleep {
		if !thread.wait.Done() {
			w.waiters = append(w.waiters, thread)
			continue
		}
		_, err := thread.space.Fault(thread.addr, thread.access, thread.wait)
		if err == ErrDisk && !w.failing {
			w.t.Fatalf("a retried page fault at %#x failed with <%v>, but the disk did not fail", thread.addr, err)
		}
		w.afterFault(thread, err)
	}
}

// killWaiters kills the sleeping threads of s. Their requests stay in flight.
func (w *modelTest) killWaiters(s *modelSpace) {
	w.waiters = slices.DeleteFunc(w.waiters, func(thread waiter) bool { return thread.space == s })
}

// doExec builds a new address space beside the old one, and then frees the old one.
func (w *modelTest) doExec(s *modelSpace) {
	if w.draw(8) != 0 { // otherwise few pages would live long enough to be swapped
		return
	}
	fresh, err := w.NewAddressSpace(s.Settings())
	if !w.granted("exec", err, 0) {
		return
	}
	fresh.SetImage(Image{End: heapPage})
	w.killWaiters(s)
	w.release(s.AddressSpace)
	*s = modelSpace{AddressSpace: fresh, pages: map[Addr]modelPage{}, top: heapPage}
}

func TestRequestsInFlightMatchTheModel(t *testing.T) {
	var swapIns uint64
	for seed := range uint64(6) {
		m := newMachine(t, 64, 600)
		m.SetWaker(new(pageOutThread))
		w := newModelTest(m, seed, basicCalls, objectCalls, inFlightCalls)
		w.inject(oneIn(200), oneIn(30))
		w.run(500)
		swapIns += m.Stats().SwapIns
	}
	if swapIns < 100 {
		t.Errorf("only %d pages were swapped in; want at least 100", swapIns)
	}
}

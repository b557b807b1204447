package mm_test

import (
	"slices"
	"testing"

	"tidemark/abi"
	. "tidemark/mm"
	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
)

// forked returns a parent that has filled n pages, and its child.
func forked(t *testing.T, n Pages) (m *machine, parent, child *AddressSpace, r Range) {
	t.Helper()
	m = newMachine(t, 3*n+60, 200)
	parent = m.program("native")
	m.ok(parent.Unmap(pages(testEnd.PageDown(), 1)))
	r = m.fill(parent, m.mmap(parent, far, n, Read|Write))
	free := m.free()
	child = m.fork(parent)
	wantAtMost(m, "frames allocated by fork, which needs only the child's four page tables", free-m.free(), 4)
	m.check()
	return m, parent, child, r
}

func TestForkSharesFrames(t *testing.T) {
	m, parent, child, r := forked(t, 4)
	free := m.free()
	m.wantFilled(child, r)
	m.wantFilled(parent, r)
	want(m, "frames allocated by reading after a fork", free-m.free(), 0)
	want(m, "the frame in the child's PTE, which should be the parent's frame", m.pte(child, far).Frame(), m.pte(parent, far).Frame())
	parent.DecRef()
	m.wantFilled(child, r)
	m.finish(child)
}

func TestWritesAfterAForkStayApart(t *testing.T) {
	for _, n := range []Pages{2, manyPages} {
		m, parent, child, r := forked(t, n)
		last := r.End - PageSize
		m.wantFilled(child, r)
		free := m.free()
		m.store(parent, last+1, 200)
		m.check()
		m.wantPage(child, last, pattern(n-1))
		m.wantByte(parent, last+1, 200)
		m.store(parent, last+1, pattern(n-1))
		m.wantPage(parent, last, pattern(n-1))

		m.store(child, far, 201)
		m.wantPage(parent, far, pattern(0))
		m.wantByte(child, far+PageSize-1, pattern(0))
		want(m, "frames allocated by writing to two shared pages", free-m.free(), 2)
		m.finish(child, parent)
	}
}

func TestTheLastReferenceKeepsTheFrame(t *testing.T) {
	m, parent, child, _ := forked(t, 2)
	frame := m.pte(parent, far).Frame()
	m.wantFaultKind(child, far, Write, Copied)
	free := m.free()
	m.store(parent, far, 9)
	want(m, "the parent's frame after a write, when no other process shares the frame", m.pte(parent, far).Frame(), frame)
	want(m, "frames allocated by a write to a page that is no longer shared", free-m.free(), 0)
	m.check()

	parent.DecRef()
	if !m.pte(child, pageAt(far, 1)).Has(pagetable.Writable) { // some designs make the page writable earlier, and avoid this page fault
		m.wantFaultKind(child, pageAt(far, 1), Write, Reused)
	}
	m.wantPage(child, pageAt(far, 1), pattern(1))
	m.finish(child)
}

func TestForkingTwiceSharesThreeWays(t *testing.T) {
	m, parent, child, r := forked(t, 3)
	family := []*AddressSpace{parent, child, m.fork(parent), m.fork(child)}
	m.check()
	for i, s := range family {
		m.wantFilled(s, r)
		m.store(s, far, byte(100+i))
		m.check()
	}
	for i, s := range family {
		m.wantByte(s, far, byte(100+i))
	}
	m.finish(family...)
}

func TestKernelAndMprotectRespectSharing(t *testing.T) {
	m, parent, child, r := forked(t, 3)
	_, err := child.CopyOut(far, []byte{50}) // as the read system call does
	m.ok(err)
	m.wantPage(parent, far, pattern(0))

	m.ok(parent.Protect(r, 0))
	second := m.fork(parent)
	m.check()
	m.wantFault(second, far, Read, ErrProtection)
	for _, s := range []*AddressSpace{parent, second} {
		m.ok(s.Protect(r, Read|Write))
		m.check()
		m.wantFilled(s, r)
		m.store(s, pageAt(far, 1), 60)
	}
	m.wantPage(child, pageAt(far, 1), pattern(1))
	m.finish(parent, child, second)
}

func TestForkLeavesOtherFramesToTheirOwners(t *testing.T) {
	m, parent, first, _ := forked(t, 1)
	file := m.file(1)
	m.wantFilled(parent, m.mapObject(parent, far, file, 0, 1, shared))
	m.wantFilled(parent, m.mapObject(parent, pageAt(far, 1), file, 0, 1, private))
	zeros := m.mmap(parent, pageAt(far, 2), 1, Read)
	m.wantPage(parent, zeros.Start, 0)
	m.ok(parent.Protect(zeros, Read|Write))
	file.DecRef()

	child := m.fork(parent)
	m.check()
	m.store(child, pageAt(far, 1), 4) // a write to a private mapping must copy the page
	m.store(child, zeros.Start, 4)    // so must a write to the zero page
	m.check()
	m.wantPage(parent, far, pattern(0))
	m.wantPage(parent, zeros.Start, 0)
	m.store(child, far, 5) // a write to a shared mapping must not copy the page
	m.wantByte(parent, far, 5)
	m.store(parent, far, 6)
	m.wantByte(child, far, 6)
	m.wantByte(child, pageAt(far, 1), 4)
	m.finish(parent, child, first)
}

func TestForkSharesSlots(t *testing.T) {
	m, parent, first, _ := forked(t, 2)
	parent.MarkSwapped(far, 3)
	child := m.fork(parent)
	want(m, "the child's PTE for a swapped-out page, which should equal the parent's PTE", m.pte(child, far), m.pte(parent, far))
	want(m, "swap slots in use after the fork", m.Slots().Used(), 1)
	m.finish(parent, child, first)
}

func TestFailedForkOrCopyLosesNothing(t *testing.T) {
	m, parent, child, r := forked(t, 2)
	m.failAllocation(0)
	m.wantFault(child, far, Write, ErrNoFrames)
	m.check()
	m.InjectFailures(nil)
	m.wantFilled(child, r)
	child.DecRef()

	beyond := m.mmap(parent, far+1<<21, 2, Read|Write) // these pages need their own page table
	for allowed := 0; ; allowed++ {
		m.InjectFailures(nil)
		m.fill(parent, r)
		m.fill(parent, beyond)
		m.failAllocation(allowed)
		child, err := parent.Fork(parent.Settings())
		m.check()
		if err == nil {
			m.wantFilled(child, beyond)
			m.finish(parent, child)
			return
		}
		want(m, "fork's error when a page table cannot be allocated", err, error(abi.ENOMEM))
	}
}

// If the kernel can evict pages, the only page that it could evict to make room for the copy is the page that it must copy.
func TestACopyNeedsItsOriginal(t *testing.T) {
	m, parent := swapping(t, 9, 100) // eight page tables and one page
	r := m.fill(parent, m.mmap(parent, far, 1, Read|Write))
	child := m.fork(parent)
	if _, err := m.access(child, far, Write); err != nil {
		want(m, "the error when there is no frame to copy to", err, ErrNoFrames)
	}
	m.check()
	m.wantFilled(parent, r)
	m.finish(parent, child)
}

func TestReverseMapFindsEveryPTEOfAFrame(t *testing.T) {
	m, parent, child, r := forked(t, 2)
	exited, unrelated, writer := m.fork(parent), m.program("native"), m.fork(parent)
	grandchild := m.fork(child)
	exited.DecRef()
	m.fill(unrelated, m.mmap(unrelated, far, 1, Read|Write))
	m.store(writer, far, 1)
	f := m.pte(parent, far).Frame()
	wantSharers := func(sharers ...*AddressSpace) {
		t.Helper()
		for _, s := range sharers {
			m.wantFilled(s, r)
		}
		found := m.Mappers(f, 10)
		want(m, "PTEs that the reverse map finds for a shared frame", len(found), len(sharers))
		for _, s := range sharers {
			want(m, "whether the reverse map finds each address space that maps the frame", slices.Contains(found, s), true)
		}
		want(m, "PTEs that the reverse map yields to a loop that stops after the first", len(m.Mappers(f, 1)), 1)
	}
	wantSharers(parent, child, grandchild)
	parent.DecRef() // the parent was the frame's first owner
	wantSharers(child, grandchild)
	child.DecRef()
	wantSharers(grandchild)
	m.finish(grandchild, unrelated, writer)
}

func TestASharedPageCanMove(t *testing.T) {
	m, parent, child, r := forked(t, 4)
	m.store(child, pageAt(far, 1), pattern(1)) // this gives the child its own copy of the page
	own := m.pte(child, pageAt(far, 1)).Frame()
	child.MarkSwapped(pageAt(far, 3), disk.Block(own)) // a swap slot may have the same number as a frame
	to := pageAt(far, 20)

	m.failAllocation(0)
	if _, err := child.Remap(r, r.Pages().Bytes(), true, to); err != nil {
		want(m, "mremap's error when no frame can be allocated", err, error(abi.ENOMEM))
		m.check()
		m.InjectFailures(nil)
		_, err = child.Remap(r, r.Pages().Bytes(), true, to)
		m.ok(err)
	}
	m.InjectFailures(nil)
	m.check()
	want(m, "the frame of a page that was not shared, after mremap moved it", m.pte(child, to+PageSize).Frame(), own)
	m.wantFilled(child, pages(to, 3))
	want(m, "whether a swapped-out page is still in swap after mremap moved it", child.Page(pageAt(to, 3)).Swapped, true)
	m.wantFilled(parent, r)

	file := m.file(1)
	m.wantFilled(child, m.mapObject(child, far, file, 0, 1, shared))
	_, err := child.Remap(pages(far, 1), PageSize, true, pageAt(far, 40))
	m.ok(err)
	m.store(child, pageAt(far, 40), 9)
	m.wantInFile(file, 0, 9)
	file.DecRef()
	m.finish(parent, child)
}

func TestSharingMatchesTheModel(t *testing.T) {
	m, parent, child, _ := forked(t, 200)
	m.finish(parent, child)
	w := newModelTest(m, 4, basicCalls, objectCalls, []call{(*modelTest).doFork, (*modelTest).doExit})
	w.inject(oneIn(30), nil)
	w.run(300)
}

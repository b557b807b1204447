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
	wantAtMost(m, "frames taken by fork, which needs only the child's four tables", free-m.free(), 4)
	m.check()
	return m, parent, child, r
}

func TestForkSharesFrames(t *testing.T) {
	m, parent, child, r := forked(t, 4)
	free := m.free()
	m.wantFilled(child, r)
	m.wantFilled(parent, r)
	want(m, "frames taken by reading after a fork", free-m.free(), 0)
	want(m, "the child's frame", m.entry(child, far).Frame(), m.entry(parent, far).Frame())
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
		m.wantPage(child, last, mark(n-1))
		m.wantByte(parent, last+1, 200)
		m.store(parent, last+1, mark(n-1))
		m.wantPage(parent, last, mark(n-1))

		m.store(child, far, 201)
		m.wantPage(parent, far, mark(0))
		m.wantByte(child, far+PageSize-1, mark(0))
		want(m, "frames taken by writing to two shared pages", free-m.free(), 2)
		m.finish(child, parent)
	}
}

func TestTheLastReferenceKeepsTheFrame(t *testing.T) {
	m, parent, child, _ := forked(t, 2)
	frame := m.entry(parent, far).Frame()
	m.wantService(child, far, Write, Copied)
	free := m.free()
	m.store(parent, far, 9)
	want(m, "the last sharer's frame after it writes", m.entry(parent, far).Frame(), frame)
	want(m, "frames taken by that write", free-m.free(), 0)
	m.check()

	parent.DecRef()
	if !m.entry(child, pageAt(far, 1)).Has(pagetable.Writable) { // a design may have spared it this fault
		m.wantService(child, pageAt(far, 1), Write, Reused)
	}
	m.wantPage(child, pageAt(far, 1), mark(1))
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
	_, err := child.CopyOut(far, []byte{50}) // as read does
	m.ok(err)
	m.wantPage(parent, far, mark(0))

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
	m.wantPage(child, pageAt(far, 1), mark(1))
	m.finish(parent, child, second)
}

func TestForkLeavesOtherFramesToTheirOwners(t *testing.T) {
	m, parent, first, _ := forked(t, 1)
	file := m.file(1)
	m.wantFilled(parent, m.view(parent, far, file, 0, 1, shared))
	m.wantFilled(parent, m.view(parent, pageAt(far, 1), file, 0, 1, private))
	zeros := m.mmap(parent, pageAt(far, 2), 1, Read)
	m.wantPage(parent, zeros.Start, 0)
	m.ok(parent.Protect(zeros, Read|Write))
	file.DecRef()

	child := m.fork(parent)
	m.check()
	m.store(child, pageAt(far, 1), 4) // a private view: this must copy
	m.store(child, zeros.Start, 4)    // and so must this
	m.check()
	m.wantPage(parent, far, mark(0))
	m.wantPage(parent, zeros.Start, 0)
	m.store(child, far, 5) // a shared view: this must not
	m.wantByte(parent, far, 5)
	m.store(parent, far, 6)
	m.wantByte(child, far, 6)
	m.wantByte(child, pageAt(far, 1), 4)
	m.finish(parent, child, first)
}

func TestForkSharesSlots(t *testing.T) {
	m, parent, first, _ := forked(t, 2)
	parent.PretendSwapped(far, 3)
	child := m.fork(parent)
	want(m, "the child's entry for a page that is in swap", m.entry(child, far), m.entry(parent, far))
	want(m, "slots in use after the fork", m.Slots().Used(), 1)
	m.finish(parent, child, first)
}

func TestFailedForkOrCopyLosesNothing(t *testing.T) {
	m, parent, child, r := forked(t, 2)
	m.failAllocation(0)
	m.wantFault(child, far, Write, ErrNoFrames)
	m.check()
	m.Sabotage(nil)
	m.wantFilled(child, r)
	child.DecRef()

	beyond := m.mmap(parent, far+1<<21, 2, Read|Write) // these need a table of their own
	for allowed := 0; ; allowed++ {
		m.Sabotage(nil)
		m.fill(parent, r)
		m.fill(parent, beyond)
		m.failAllocation(allowed)
		child, err := parent.Fork(parent.Rules())
		m.check()
		if err == nil {
			m.wantFilled(child, beyond)
			m.finish(parent, child)
			return
		}
		want(m, "fork's error when a table cannot be had", err, error(abi.ENOMEM))
	}
}

// Once the kernel can evict, the only page here that could make room for the copy is the one to be copied.
func TestACopyNeedsItsOriginal(t *testing.T) {
	m, parent := swapping(t, 9, 100) // eight tables and one page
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
	gone, stranger, writer := m.fork(parent), m.program("native"), m.fork(parent)
	grandchild := m.fork(child)
	gone.DecRef()
	m.fill(stranger, m.mmap(stranger, far, 1, Read|Write))
	m.store(writer, far, 1)
	f := m.entry(parent, far).Frame()
	wantSharers := func(sharers ...*AddressSpace) {
		t.Helper()
		for _, s := range sharers {
			m.wantFilled(s, r)
		}
		found := m.Mappers(f, 10)
		want(m, "entries found for a frame", len(found), len(sharers))
		for _, s := range sharers {
			want(m, "a space that maps the frame is among them", slices.Contains(found, s), true)
		}
		want(m, "entries yielded to a caller that stops at the first", len(m.Mappers(f, 1)), 1)
	}
	wantSharers(parent, child, grandchild)
	parent.DecRef() // which was the frame's first owner
	wantSharers(child, grandchild)
	child.DecRef()
	wantSharers(grandchild)
	m.finish(grandchild, stranger, writer)
}

func TestASharedPageCanMove(t *testing.T) {
	m, parent, child, r := forked(t, 4)
	m.store(child, pageAt(far, 1), mark(1)) // so that this one is its own
	own := m.entry(child, pageAt(far, 1)).Frame()
	child.PretendSwapped(pageAt(far, 3), disk.Block(own)) // a slot's number may be a frame's too
	to := pageAt(far, 20)

	m.failAllocation(0)
	if _, err := child.Remap(r, r.Pages().Bytes(), true, to); err != nil {
		want(m, "mremap's error when no frame can be had", err, error(abi.ENOMEM))
		m.check()
		m.Sabotage(nil)
		_, err = child.Remap(r, r.Pages().Bytes(), true, to)
		m.ok(err)
	}
	m.Sabotage(nil)
	m.check()
	want(m, "the frame of a page that was not shared, after it has moved", m.entry(child, to+PageSize).Frame(), own)
	m.wantFilled(child, pages(to, 3))
	want(m, "the page that was in swap still is", child.Page(pageAt(to, 3)).Swapped, true)
	m.wantFilled(parent, r)

	file := m.file(1)
	m.wantFilled(child, m.view(child, far, file, 0, 1, shared))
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
	w := newWorld(m, 4, basicCalls, objectCalls, []call{(*world).doFork, (*world).doExit})
	w.inject(oneIn(30), nil)
	w.run(300)
}

package mm

import (
	"testing"

	"tidemark/mm/commit"
	"tidemark/mm/pagetable"
)

func forked(t *testing.T, n Pages) (m *machine, parent, child *Space, r Range) {
	m = newMachine(t, 400, 16)
	parent = m.program("native")
	r = m.mmap(parent, far, n, Read|Write)
	m.fill(parent, r)
	free := m.frames.Free()
	child = m.fork(parent)
	want(m, "frames taken by fork, which should be only the child's four tables", free-m.frames.Free(), 4)
	return m, parent, child, r
}

func TestCOWForkSharesFrames(t *testing.T) {
	m, parent, child, r := forked(t, 4)
	faults := m.faults
	m.wantFilled(child, r)
	m.wantFilled(parent, r)
	want(m, "faults from reading after a fork", m.faults-faults, 0)
	want(m, "the child's frame", m.entry(child, far).Frame(), m.entry(parent, far).Frame())
	want(m, "references to it", m.frames.Refs(m.entry(child, far).Frame()), 2)
	m.finish(parent, child)
}

func TestCOWWritesStayApart(t *testing.T) {
	for _, n := range []Pages{2, manyPages} {
		m, parent, child, r := forked(t, n)
		last := r.End - PageSize
		m.store(parent, last+1, 50)
		m.wantByte(child, last+1, 0)
		m.wantByte(parent, last, mark(n-1))
		m.wantByte(child, far, mark(0))
		m.store(child, far+PageSize-1, 60)
		m.wantByte(parent, far+PageSize-1, 0)
		m.wantByte(child, far, mark(0))
		m.finish(child, parent)
	}
}

func TestCOWLastSharerKeepsTheFrame(t *testing.T) {
	m, parent, child, _ := forked(t, 1)
	shared := m.entry(parent, far).Frame()
	how, err := child.Fault(far, Write)
	m.ok(err)
	want(m, "the first write was Copied", how == Copied, true)
	how, err = parent.Fault(far, Write)
	m.ok(err)
	want(m, "the last sharer's write was Reused", how == Reused, true)
	want(m, "the last sharer's frame", m.entry(parent, far).Frame(), shared)
	m.finish(parent, child)
}

func TestCOWSharesSwappedPages(t *testing.T) {
	m := newMachine(t, 64, 16)
	parent := m.program("native")
	r := m.mmap(parent, far, 3, Read|Write)
	m.fill(parent, r)
	m.ok(parent.PageOut(r))
	child := m.fork(parent)
	want(m, "slots in use after the fork", m.slots.Used(), 3)
	m.check()
	parent.Release()
	m.wantFilled(child, r)
	m.finish(child)
}

func TestCOWLeavesObjectsTheirFrames(t *testing.T) {
	m := newMachine(t, 64, 0)
	parent := m.program("native")
	o, _ := m.NewObject(PageSize)
	o.WriteAt([]byte{3}, 0)
	for i, shared := range []bool{true, false} {
		_, err := parent.Map(Mapping{Addr: pageAt(far, i), Size: PageSize, Placement: Replace, Perm: Read | Write, Object: o, Shared: shared})
		m.ok(err)
		m.wantByte(parent, pageAt(far, i), 3)
	}
	o.Release()
	child := m.fork(parent)
	m.store(child, pageAt(far, 1), 4) // a private view: this must copy
	m.wantByte(parent, far, 3)
	m.store(child, far, 5) // a shared view: this must not
	m.wantByte(parent, far, 5)
	m.wantByte(child, pageAt(far, 1), 4)
	m.finish(parent, child)
}

func TestCOWCopiesWhenMemoryIsTight(t *testing.T) {
	m := newMachine(t, 10, 100) // eight tables and two pages: the clock's first choice is the page to be copied
	m.SetOvercommit(commit.Always)
	parent := m.program("native")
	r := m.mmap(parent, far, 2, Read|Write)
	m.fill(parent, r)
	child := m.fork(parent)
	m.sabotage = func() bool { return true }
	m.wantFault(child, far, Write, ErrNoFrames)
	m.sabotage = nil
	for round := range 3 {
		for i := range r.Pages() {
			m.store(child, pageAt(far, i)+1, byte(round))
			want(m, "the page being copied was evicted meanwhile", round == 0 && i == 0 && m.entry(parent, far).Has(pagetable.Swapped), false)
			m.check()
		}
		m.wantFilled(child, r)
		m.wantFilled(parent, r)
		child.Release()
		child = m.fork(parent)
	}
	m.finish(parent, child)
}

package mm_test

import (
	"testing"

	"tidemark/abi"
	. "tidemark/mm"
	"tidemark/mm/commit"
)

func TestUnreservedPagesAreChargedWhileTheyAreThere(t *testing.T) {
	m := newMachine(t, 400, 100)
	s := m.program("native")
	m.ok(s.ChargeOnFault())
	r := m.mmap(s, far, 5000, Read|Write)
	charged := m.charged()
	m.fill(s, pages(far, 10))
	m.ok(s.PageOut(r))
	want(m, "pages charged for 10 that were touched, and are now in swap", m.charged()-charged, 10)
	m.ok(s.Discard(pages(far, 4)))
	_, err := s.Remap(pages(pageAt(far, 4), 6), 6*PageSize, true, pageAt(far, 100))
	m.ok(err)
	want(m, "pages charged after 4 were discarded and 6 were moved", m.charged()-charged, 6)
	m.finish(s)
}

func TestAnUnreservedTouchFailsAlone(t *testing.T) {
	m := newMachine(t, 400, 300)
	shell := m.program("native")
	m.ok(shell.ChargeOnFault())
	m.mmap(shell, far, 5000, Read|Write)
	child := m.fork(shell)
	other := m.program("native")
	committed := m.mmap(other, heapPage, m.Stats().CommitLimit-m.charged(), Read|Write)
	want(m, "the error from ChargeOnFault at the commit limit", other.ChargeOnFault(), error(abi.ENOMEM))

	for _, s := range []*AddressSpace{shell, child} {
		precharged := m.fill(s, pages(far, 256))
		m.wantFault(s, precharged.End, Write, ErrCommitLimit)
		m.ok(s.Discard(pages(far, 1)))
		m.store(s, precharged.End, 1)
	}
	m.wantFilled(other, m.fill(other, committed))
	m.finish(shell, child, other)
}

func TestNoReserveCountsOutsideStrictModeAndOnSolaris(t *testing.T) {
	for _, c := range []struct {
		dialect string
		mode    commit.Mode
		err     error
	}{{"native", commit.Strict, abi.ENOMEM}, {"linux", commit.Strict, abi.ENOMEM}, {"solaris", commit.Strict, nil}, {"linux", commit.Heuristic, nil}} {
		m := newMachine(t, 64, 0)
		m.SetOvercommit(c.mode)
		s := m.program(c.dialect)
		_, err := s.Map(MapRequest{Size: 1000 * PageSize, Perm: Read | Write, NoReserve: true})
		want(m, "the error from a large mapping in "+c.dialect, err, c.err)
		m.finish(s)
	}
}

func TestChargeOnFaultMatchesTheModel(t *testing.T) {
	for seed := range uint64(5) {
		w := newModelTest(newMachine(t, 80, 3000), seed, basicCalls, brkCalls, objectCalls, lockCalls)
		w.ok(w.spaces[0].ChargeOnFault())
		w.run(400)
	}
}

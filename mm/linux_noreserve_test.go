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
	want(m, "pages charged when 4 have gone and 6 have moved", m.charged()-charged, 6)
	m.finish(s)
}

func TestAnUnreservedTouchFailsAlone(t *testing.T) {
	m := newMachine(t, 400, 300)
	shell := m.program("native")
	m.ok(shell.ChargeOnFault())
	m.mmap(shell, far, 5000, Read|Write)
	child := m.fork(shell)
	hog := m.program("native")
	promised := m.mmap(hog, heapPage, m.Stats().CommitLimit-m.charged(), Read|Write)
	want(m, "the error from starting such a program now", hog.ChargeOnFault(), error(abi.ENOMEM))

	for _, s := range []*AddressSpace{shell, child} {
		cushion := m.fill(s, pages(far, 256))
		m.wantFault(s, cushion.End, Write, ErrCommitLimit)
		m.ok(s.Discard(pages(far, 1)))
		m.store(s, cushion.End, 1)
	}
	m.wantFilled(hog, m.fill(hog, promised))
	m.finish(shell, child, hog)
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

func TestPayingAsItGoesMatchesTheModel(t *testing.T) {
	for seed := range uint64(5) {
		w := newWorld(newMachine(t, 80, 3000), seed, basicCalls, brkCalls, objectCalls, lockCalls)
		w.ok(w.spaces[0].ChargeOnFault())
		w.run(400)
	}
}

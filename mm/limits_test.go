package mm

import (
	"fmt"
	"testing"

	"tidemark/abi"
)

func TestLimitsAdmits(t *testing.T) {
	for _, c := range []struct {
		mode          Overcommit
		promised, ask cost
		want          bool
	}{
		{Strict, cost{80, 5}, cost{14, 1}, true}, {Strict, cost{80, 5}, cost{15, 1}, false},
		{Strict, cost{0, 15}, cost{0, 5}, true}, {Strict, cost{0, 15}, cost{0, 6}, false},
		{Strict, cost{500, 50}, cost{}, true}, {Strict, cost{500, 50}, cost{-3, 0}, true},
		{Heuristic, cost{500, 50}, cost{100, 10}, true}, {Heuristic, cost{}, cost{100, 11}, false},
		{Always, cost{500, 50}, cost{1 << 30, 1 << 21}, true},
	} {
		l := ledger{mode: c.mode, promised: c.promised, limit: 100, tableLimit: 20, capacity: 110}
		if got := l.admits(c.ask); got != c.want {
			t.Errorf("with %+v, admits(%+v) is %v; want %v", l, c.ask, got, c.want)
		}
	}
}

func TestLimitsChargeComesBack(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	want(m, "the charge for one page and its four tables", s.charged, cost{1, 4})
	r := m.mmap(s, far, 10, Read|Write)
	want(m, "the ledger after ten more pages, far away", m.commit.promised, cost{11, 7})
	m.ok(s.Unmap(r))
	want(m, "the space's charge after unmapping them", s.charged, cost{1, 4})
	m.finish(s)
}

func TestLimitsTellHeldFromTooSmall(t *testing.T) {
	m := newMachine(t, 64, 36)
	s, other := m.program("solaris"), m.program("native")
	m.brk(s, pageAt(heapPage, 10), abi.Granted)
	m.brk(other, pageAt(heapPage, 30), abi.Granted)
	alone := pageAt(heapPage, 10+m.commit.limit-s.charged.total())
	want(m, "solaris's errno when others hold the swap", m.brk(s, alone, abi.SwapHeld).Errno, uint32(abi.EAGAIN))
	want(m, "solaris's errno when it could never fit", m.brk(s, alone+8, abi.SwapTooSmall).Errno, uint32(abi.ENOMEM))
	other.Release()
	m.brk(s, alone, abi.Granted)
	m.finish(s)
}

func TestLimitsDataSizeByDialect(t *testing.T) {
	for dialect, size := range map[string]uint64{
		"native": 5001, "linux": 5001 - uint64(heapPage-testEnd) + 0x100, "freebsd": 5001 + 0x3000, "solaris": 5001, "hpux": 8192, "hpux500": 5024,
	} {
		m := newMachine(t, 64, 0)
		s := m.program(dialect)
		want(m, fmt.Sprintf("%s's size for a break 5001 bytes past end", dialect), s.dataSize(s.dialect(), testEnd+5001), size)
	}
}

func TestLimitsEveryPromiseIsKept(t *testing.T) {
	for _, stride := range []Addr{PageSize, 1 << 21, 1 << 30} {
		for _, slots := range []Pages{0, 300} {
			m := newMachine(t, 64, slots)
			spaces := []*Space{m.program("native"), m.program("native")}
			n := 0
			for ; n < 1000; n++ {
				if _, err := spaces[n%2].Map(Mapping{Addr: far + Addr(n)*stride, Size: PageSize, Placement: NoReplace, Perm: Read | Write}); err != nil {
					break
				}
			}
			if n == 1000 || n < 10 {
				t.Fatalf("a machine of %d pages promised %d, %#x apart", 64+slots, n, stride)
			}
			for i := range n {
				m.store(spaces[i%2], far+Addr(i)*stride, mark(i))
			}
			for i := range n {
				m.wantByte(spaces[i%2], far+Addr(i)*stride, mark(i))
			}
			m.finish(spaces...)
		}
	}
}

func TestUntouchedReservationsCostNothing(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	before := m.Stats()
	m.mmap(s, far, 100<<18, 0)
	want(m, "the charge for 100 GiB of PROT_NONE", m.Stats().Committed, before.Committed)
	m.ok(s.Protect(Range{far, pageAt(far, 8)}, Read|Write))
	m.ok(s.Protect(Range{far, pageAt(far, 8)}, 0))
	want(m, "the charge after there and back", m.Stats().Committed, before.Committed)
	m.SetOvercommit(Always)
	m.brk(s, testEnd+100<<30, abi.Granted)
	want(m, "free frames", m.Stats().FreeFrames, before.FreeFrames)
	m.finish(s)
}

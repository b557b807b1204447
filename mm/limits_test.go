package mm

import (
	"fmt"
	"testing"

	"tidemark/abi"
	"tidemark/mm/commit"
)

func TestLimitsChargeComesBack(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	want(m, "the charge for one page and its four tables", s.account.Held(), commit.Cost{Pages: 1, Tables: 4})
	r := m.mmap(s, far, 10, Read|Write)
	want(m, "the ledger after ten more pages, far away", m.ledger.Promised(), commit.Cost{Pages: 11, Tables: 7})
	m.ok(s.Unmap(r))
	want(m, "the space's charge after unmapping them", s.account.Held(), commit.Cost{Pages: 1, Tables: 4})
	m.finish(s)
}

func TestLimitsTellHeldFromTooSmall(t *testing.T) {
	m := newMachine(t, 64, 36)
	s, other := m.program("solaris"), m.program("native")
	m.brk(s, pageAt(heapPage, 10), abi.Granted)
	m.brk(other, pageAt(heapPage, 30), abi.Granted)
	alone := pageAt(heapPage, 10+m.ledger.Limit()-s.account.Held().Total())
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
		want(m, fmt.Sprintf("%s's size for a break 5001 bytes past end", dialect), s.dialect().dataSize(s.image, testEnd+5001), size)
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
	m.ok(s.Protect(Range{Start: far, End: pageAt(far, 8)}, Read|Write))
	m.ok(s.Protect(Range{Start: far, End: pageAt(far, 8)}, 0))
	want(m, "the charge after there and back", m.Stats().Committed, before.Committed)
	m.SetOvercommit(commit.Always)
	m.brk(s, testEnd+100<<30, abi.Granted)
	want(m, "free frames", m.Stats().FreeFrames, before.FreeFrames)
	m.finish(s)
}

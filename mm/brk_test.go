package mm

import (
	"testing"

	"tidemark/abi"
)

func TestBrkGrowsToTheByteAndMapsNothing(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	free, charged := m.frames.Free(), m.Stats().Committed
	m.brk(s, testEnd+1, abi.Granted)
	m.brk(s, heapPage, abi.Granted)
	m.wantFault(s, heapPage, Read, ErrUnmapped)
	m.brk(s, pageAt(heapPage, 3)+1, abi.Granted)
	want(m, "pages charged", m.Stats().Committed-charged, 4)
	want(m, "frames taken", free-m.frames.Free(), 0)
	m.store(s, pageAt(heapPage, 4)-1, 1)
	m.wantFault(s, pageAt(heapPage, 4), Read, ErrUnmapped)
	m.wantFault(s, heapPage, Exec, ErrProtection)
	m.finish(s)
}

func TestBrkShrinkFreesWholePages(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	m.brk(s, pageAt(heapPage, 4), abi.Granted)
	m.fill(s, Range{Start: heapPage, End: pageAt(heapPage, 4)})
	free, charged := m.frames.Free(), m.Stats().Committed
	m.brk(s, pageAt(heapPage, 1)+1, abi.Granted)
	want(m, "frames freed", m.frames.Free()-free, 2)
	want(m, "pages refunded", charged-m.Stats().Committed, 2)
	m.wantByte(s, pageAt(heapPage, 1), mark(1))
	m.wantFault(s, pageAt(heapPage, 2), Read, ErrUnmapped)
	m.brk(s, pageAt(heapPage, 4), abi.Granted)
	m.wantByte(s, pageAt(heapPage, 2), 0)
	m.finish(s)
}

func TestBrkRefusesInOrder(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	m.mmap(s, pageAt(heapPage, 8), 1, 0)
	m.brk(s, 0, abi.BelowStart)
	want(m, "the figures", m.brk(s, testEnd-1, abi.BelowStart), abi.Refusal{Cause: abi.BelowStart, Errno: uint32(abi.EINVAL), Asked: uint64(testEnd - 1), Allowed: uint64(testEnd)})
	m.brk(s, testEnd, abi.Granted)
	m.brk(s, ^Addr(0), abi.TooLarge)
	m.brk(s, testEnd+1<<40+1, abi.TooLarge)
	m.brk(s, testEnd+1<<40, abi.InTheWay)
	m.brk(s, pageAt(heapPage, 8)+1, abi.InTheWay)
	m.brk(s, pageAt(heapPage, 8), abi.Granted)
	m.brk(s, testEnd, abi.Granted)
	m.ok(s.Unmap(Range{Start: pageAt(heapPage, 8), End: pageAt(heapPage, 9)}))
	m.brk(s, pageAt(heapPage, 100), abi.SwapTooSmall)
	m.finish(s)
}

func TestBrkHeedsTheDataLimit(t *testing.T) {
	for dialect, shrink := range map[string]abi.Cause{"native": abi.Granted, "linux": abi.DataLimit} {
		m := newMachine(t, 64, 0)
		s := m.program(dialect)
		m.brk(s, pageAt(heapPage, 9), abi.Granted)
		s.rules.Limits[abi.RLIMIT_DATA].Soft = 5000
		m.brk(s, pageAt(heapPage, 9)+1, abi.DataLimit)
		m.brk(s, pageAt(heapPage, 5), shrink)
		if dialect == "native" {
			m.brk(s, testEnd, abi.Granted)
			m.brk(s, testEnd+5000, abi.Granted)
			m.brk(s, testEnd+5001, abi.DataLimit)
		}
		m.finish(s)
	}
}

func TestBrkZeroesRegrownBytesIfTheDialectDoes(t *testing.T) {
	for dialect, regrown := range map[string]byte{"native": 0, "freebsd": 9} {
		m := newMachine(t, 64, 0)
		s := m.program(dialect)
		m.brk(s, heapPage+200, abi.Granted)
		m.store(s, heapPage+99, 8)
		m.store(s, heapPage+100, 9)
		m.brk(s, heapPage+100, abi.Granted)
		m.brk(s, pageAt(heapPage, 2), abi.Granted)
		m.wantByte(s, heapPage+99, 8)
		m.wantByte(s, heapPage+100, regrown)
		m.finish(s)
	}
}

func TestBrkLeavesHolesAlone(t *testing.T) {
	for dialect, overNothing := range map[string]abi.Cause{"native": abi.Granted, "linux": abi.NothingMapped} {
		m := newMachine(t, 64, 0)
		s := m.program(dialect)
		m.brk(s, pageAt(heapPage, 4), abi.Granted)
		m.ok(s.Unmap(Range{Start: pageAt(heapPage, 2), End: pageAt(heapPage, 4)}))
		above := m.mmap(s, pageAt(heapPage, 4), 1, Read) // just outside what the shrink would remove
		m.brk(s, pageAt(heapPage, 3), overNothing)
		m.ok(s.Unmap(above))
		m.brk(s, pageAt(heapPage, 6), abi.Granted)
		m.wantFault(s, pageAt(heapPage, 2), Read, ErrUnmapped)
		m.store(s, pageAt(heapPage, 5), 1)
		m.finish(s)
	}
}

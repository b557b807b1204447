package mm_test

import (
	"math/rand/v2"
	"testing"

	"tidemark/abi"
)

// TestAQuotaHoldsWhateverElseHappens mixes accesses with every other operation that adds or removes heap pages.
func TestAQuotaHoldsWhateverElseHappens(t *testing.T) {
	const size, frames = 12, 3
	for _, policy := range []string{"fifo", "clock"} {
		m := newMachine(t, 200, 100)
		s := m.program("native")
		s.Brk(pageAt(heapPage, size))
		m.ok(s.HoldHeap(frames, policy))
		random := rand.New(rand.NewPCG(3, 4))
		var contents [size]byte
		for step := range 1000 {
			i := random.IntN(size)
			switch random.IntN(10) {
			case 0:
				m.ok(s.PageOut(pages(pageAt(heapPage, i), 1)))
			case 1:
				s.Brk(pageAt(heapPage, i))
				s.Brk(pageAt(heapPage, size))
				clear(contents[i:])
			case 2:
				m.fork(s).DecRef()
			case 3, 4, 5:
				m.wantByte(s, pageAt(heapPage, i), contents[i])
			default:
				contents[i] = pattern(step)
				m.store(s, pageAt(heapPage, i), contents[i])
			}
			m.check()
			wantAtMost(m, "the heap's frames", s.Usage().Private, frames)
		}
		want(m, "whether more than 100 pages were swapped in", m.Stats().SwapIns > 100, true)
		m.ok(s.HoldHeap(0, policy))
		m.fill(s, pages(heapPage, size))
		want(m, "the heap's frames with no quota", s.Usage().Private, size)
		want(m, "the error for too many frames", s.HoldHeap(abi.MaxHeapFrames+1, policy), error(abi.EINVAL))
		m.finish(s)
	}
}

package mm_test

import (
	"math/rand/v2"
	"testing"

	. "tidemark/mm"
)

// In strict mode, every committed page can be used. That must hold although a page in the swap cache or
// in flight uses both a frame and a slot.
func TestStrictModeWithSwapNearlyFull(t *testing.T) {
	for _, slots := range []Pages{40, 300, 900} {
		m := newMachine(t, 520, slots)
		m.SetWaker(new(pageOutThread))
		s := m.program("native")
		r := pages(far, 0)
		for tryMmap(s, r.End, 1, Read|Write) == nil {
			r.End += PageSize
		}
		m.fill(s, r)
		random := rand.New(rand.NewPCG(1, uint64(slots)))
		for range 4000 {
			i := Pages(random.Int64N(int64(r.Pages())))
			switch random.IntN(8) {
			case 0:
				m.store(s, pageAt(far, i), pattern(i))
			case 1:
				m.PageOutBatch()
			case 2, 3, 4: // a thread that leaves its read in flight
				if _, err := s.Fault(pageAt(far, i), Read, new(Wait)); err == ErrNoFrames {
					t.Fatalf("with %d slots, a page fault on committed memory found no frame", slots)
				}
			case 5: // a system call, which cannot sleep
				_, err := s.CopyOut(pageAt(far, i), []byte{pattern(i)})
				m.ok(err)
			default:
				m.wantPage(s, pageAt(far, i), pattern(i))
			}
		}
		m.wantFilled(s, r)
		m.finish(s)
	}
}

func TestAFullSwapCacheDoesNotEvictHotPages(t *testing.T) {
	m, s := swapping(t, 520, 300)
	r := m.fill(s, m.mmap(s, far, 700, Read|Write))
	hot := pages(far, 250)
	for range 4 {
		m.wantFilled(s, hot)
	}
	before := m.Stats().SwapIns
	m.wantFilled(s, hot)
	want(m, "pages swapped in for a working set that fits in RAM", m.Stats().SwapIns-before, 0)
	m.wantFilled(s, r)
	m.finish(s)
}

func TestAFileChangesSizeWhileItIsRead(t *testing.T) {
	for _, size := range []Pages{0, 2, 600} {
		m, s := swapping(t, 520, 1000)
		file, _ := m.diskFile(1)
		m.mapObject(s, far, file, 0, 1, private)
		w := m.startFault(s, far, Read)
		m.ok(file.Resize(size.Bytes()))
		m.completeAll()
		m.check()
		if _, err := s.Fault(far, Read, w); size == 0 {
			want(m, "the error for a page that was truncated away", err, ErrPastEnd)
		} else {
			m.wantPage(s, far, pattern(0))
		}
		file.DecRef()
		m.finish(s)
	}
}

func TestRequestsInFlightAreLimited(t *testing.T) {
	m, s := swapping(t, 1100, 1000)
	m.pageOut(s, m.fill(s, m.mmap(s, far, 600, Read|Write)))
	for i := range 300 {
		m.startFault(s, pageAt(far, 2*i+1), Read)
	}
	wantAtMost(m, "requests in flight", len(m.disk.pending), MaxWritesInFlight)
	m.wantFilled(s, pages(far, 600))
	m.finish(s)
}

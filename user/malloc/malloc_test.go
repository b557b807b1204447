package malloc

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"runtime"
	"syscall"
	"testing"
	"unsafe"
)

// An arena is a pretend break, and the blocks that are live in it.
type arena struct {
	*testing.T
	heap                    *Heap
	random                  *rand.Rand
	start, brk, limit, peak uintptr
	live                    []live
	payload, peakPayload    uintptr
}

type live struct {
	p    unsafe.Pointer
	size uintptr
	mark byte
}

func newArena(t *testing.T) *arena {
	memory, err := syscall.Mmap(-1, 0, 64<<20, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { syscall.Munmap(memory) })
	base := uintptr(unsafe.Pointer(&memory[0]))
	a := &arena{T: t, random: rand.New(rand.NewPCG(1, 1)), start: base + 3, brk: base + 3, limit: base + uintptr(len(memory)), live: make([]live, 0, 1e4)}
	a.heap = New(a.sbrk)
	return a
}

// sbrk starts at an odd address, as a real break may, and fills what comes and goes with rubbish.
func (a *arena) sbrk(incr int) (uintptr, error) {
	old, now := a.brk, a.brk+uintptr(incr)
	if now < a.start || now > a.limit {
		return ^uintptr(0), syscall.ENOMEM
	}
	for i, changed := 0, Bytes(unsafe.Pointer(Word(min(old, now))), max(old, now)-min(old, now)); i < len(changed); i++ {
		changed[i] = 0xdb
	}
	a.brk, a.peak = now, max(a.peak, now-a.start)
	return old, nil
}

func (a *arena) adopt(p unsafe.Pointer, size uintptr, err error) live {
	a.Helper()
	if at := uintptr(p); err != nil || at%Align != 0 || at < a.start || at+size > a.brk {
		a.Fatalf("a request for %d bytes gave %p, %v; want a multiple of %d, with the block between %#x and the break, %#x", size, p, err, Align, a.start, a.brk)
	}
	b := live{p, size, byte(a.random.Uint32())}
	for i := range Bytes(p, size) {
		Bytes(p, size)[i] = b.mark
	}
	a.payload += size
	a.peakPayload = max(a.peakPayload, a.payload)
	return b
}

func (a *arena) verify(p unsafe.Pointer, size uintptr, mark byte) {
	a.Helper()
	if n := bytes.Count(Bytes(p, size), []byte{mark}); n != int(size) {
		a.Fatalf("%d of the %d bytes at %p have changed; want them as they were written", int(size)-n, size, p)
	}
}

func (a *arena) malloc(size int) {
	a.Helper()
	p, err := a.heap.Malloc(uintptr(size))
	a.live = append(a.live, a.adopt(p, uintptr(size), err))
}

func (a *arena) free(i int) {
	a.Helper()
	b := a.live[i]
	a.verify(b.p, b.size, b.mark)
	a.heap.Free(b.p)
	a.live[i], a.live, a.payload = a.live[len(a.live)-1], a.live[:len(a.live)-1], a.payload-b.size
}

func (a *arena) realloc(i, size int) {
	a.Helper()
	old := a.live[i]
	p, err := a.heap.Realloc(old.p, uintptr(size))
	if a.payload -= old.size; err == nil {
		a.verify(p, min(old.size, uintptr(size)), old.mark)
	}
	a.live[i] = a.adopt(p, uintptr(size), err)
}

func (a *arena) freeAll() {
	a.Helper()
	for len(a.live) > 0 {
		a.free(a.random.IntN(len(a.live)))
	}
}

// churn keeps about the given number of blocks live.
func (a *arena) churn(steps, blocks, maxSize int, realloc bool) {
	a.Helper()
	for range steps {
		if i := a.random.IntN(2 * blocks); i >= len(a.live) {
			a.malloc(a.random.IntN(maxSize))
		} else if realloc && a.random.IntN(2) == 0 {
			a.realloc(i, a.random.IntN(maxSize))
		} else {
			a.free(i)
		}
	}
}

func TestBlocksAreAlignedAndApart(t *testing.T) {
	a := newArena(t)
	a.heap.Free(nil)
	a.malloc(0)
	if a.malloc(0); a.live[0].p == a.live[1].p {
		t.Fatal("two empty blocks have one address; want two")
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	a.churn(10000, 2000, 100, false)
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 16<<10 {
		t.Errorf("the allocator took %d bytes of Go's heap; want it to keep its books in its own", after.TotalAlloc-before.TotalAlloc)
	}
	a.churn(3000, 50, 20000, false)
	a.freeAll()
}

func TestReallocKeepsTheBytes(t *testing.T) {
	a := newArena(t)
	a.live = append(a.live, live{})
	a.realloc(0, 10)
	a.churn(5000, 3, 300, true)
	a.churn(5000, 100, 3000, true)
	a.freeAll()
}

func TestFailureLeavesTheHeapUsable(t *testing.T) {
	a := newArena(t)
	a.limit = a.start + 1<<20
	a.churn(500, 100, 2000, false)
	for size, want := range map[uintptr]error{1 << 20: syscall.ENOMEM, ^uintptr(0) - 3: ErrTooLarge} {
		p, err := a.heap.Malloc(size)
		q, reallocErr := a.heap.Realloc(a.live[0].p, size)
		if p != nil || q != nil || !errors.Is(err, want) || !errors.Is(reallocErr, want) {
			t.Fatalf("for %d bytes, Malloc gave %p, %v and Realloc %p, %v; want nil, %v", size, p, err, q, reallocErr, want)
		}
	}
	a.churn(2000, 100, 2000, true)
	a.freeAll()
}

func TestSharesTheBreak(t *testing.T) {
	a := newArena(t)
	var theirs []live
	for i := range 60 {
		a.malloc(200_000)
		at, _ := a.sbrk(1 + i)
		copy(Bytes(unsafe.Pointer(Word(at)), uintptr(1+i)), bytes.Repeat([]byte{7}, 1+i))
		theirs = append(theirs, live{unsafe.Pointer(Word(at)), uintptr(1 + i), 7})
		a.free(len(a.live) - 1)
		a.churn(40, 200, 50000, true)
	}
	a.freeAll()
	for _, b := range theirs {
		a.verify(b.p, b.size, b.mark)
	}
}

func TestGivesMemoryBack(t *testing.T) {
	a := newArena(t)
	a.churn(3000, 500, 10000, false)
	if a.freeAll(); a.brk-a.start > KeepAtMost+4096 {
		t.Errorf("with every block freed the heap is %d bytes; want at most about %d", a.brk-a.start, KeepAtMost)
	}
}

// usage is the most bytes that were live, as a share of the most that the heap held.
var workloads = []struct {
	name string
	good float64
	run  func(a *arena)
}{
	{"small blocks", 0.70, func(a *arena) { a.churn(30000, 2000, 128, false) }},
	{"mixed sizes", 0.88, func(a *arena) { a.churn(20000, 500, 8000, false) }},
	{"rising sizes", 0.90, func(a *arena) {
		for size := 256; size <= 64<<10; size *= 2 {
			for range (1 << 20) / size {
				a.malloc(size)
			}
			a.freeAll()
		}
	}},
	{"a growing array", 0.85, func(a *arena) {
		a.malloc(100)
		for size := 1000; size < 300_000; size += 3000 {
			a.realloc(0, size)
		}
	}},
}

func measure(t *testing.T, least func(good float64) float64) {
	for _, w := range workloads {
		a := newArena(t)
		w.run(a)
		a.freeAll()
		if usage := float64(a.peakPayload) / float64(a.peak); usage < least(w.good) {
			t.Errorf("%s: %.0f%% of the heap was in use at its fullest; want %.0f%%", w.name, 100*usage, 100*least(w.good))
		} else {
			t.Logf("%-16s %3.0f%% of the heap in use; the mark is %.0f%%", w.name, 100*usage, 100*least(w.good))
		}
	}
}

func TestUsesHalfTheHeap(t *testing.T) { measure(t, func(good float64) float64 { return good / 2 }) }

func TestUsesMostOfTheHeapReport(t *testing.T) {
	measure(t, func(good float64) float64 { return good })
}

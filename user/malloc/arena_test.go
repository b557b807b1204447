package malloc_test

import (
	"bytes"
	"math/rand/v2"
	"syscall"
	"testing"
	"unsafe"

	"tidemark/user/malloc"
)

const (
	kib = 1 << 10
	mib = 1 << 20

	// The tests have their own copies of Align and KeepAtMost, so that changing those constants does not change the tests.
	align      = 16
	keepAtMost = 128 * kib

	// slack is added wherever a test limits the heap's size, so that an allocator may grow the heap in steps of up to 64 KiB.
	slack = 68 * kib

	arenaSize = 16 * mib
	guard     = 64 // the number of bytes on each side of the heap that are checked for stray writes
	garbage   = 0xdb
)

// An arena is a Heap on top of a simulated sbrk. It checks the result of every call to the Heap: see calls_test.go.
type arena struct {
	*testing.T
	heap   *malloc.Heap
	random *rand.Rand

	memory            []byte
	start, brk, limit uintptr
	peak              int // the largest size that the heap has had
	moves             int // how many times the break has moved
	cannotShrink      bool
	broken            bool // every call of sbrk fails

	live, foreign       []*block // the Heap's allocated blocks, and the memory that other code got from sbrk
	taken               []byte   // for each 16 bytes of memory: 1 if a live block is there
	liveBytes, peakLive int
}

// newArena returns an empty heap. Its break starts at an unaligned address, as a real break may.
func newArena(t *testing.T) *arena {
	wantReuse(t)
	return arenaAt(t, 3)
}

// wantReuse checks the most basic rule, that freed memory is reused. Every test begins with this check.
func wantReuse(t *testing.T) {
	a := arenaAt(t, 3)
	for range 20 {
		a.free(a.malloc(10 * kib))
	}
	if a.peak > 10*kib+slack {
		t.Fatalf("freed memory is not reused: one block of 10 KiB, allocated and freed 20 times, needed a heap of %d KiB", a.peak/kib)
	}
}

func arenaAt(t *testing.T, offset int) *arena {
	a := &arena{T: t, random: rand.New(rand.NewPCG(1, 1)), memory: mmap(t, arenaSize), taken: mmap(t, arenaSize/align)}
	a.start = a.base() + guard + uintptr(offset)
	a.brk = a.start
	a.limit = a.base() + arenaSize - guard
	fill(a.bytes(a.start-guard, 2*guard), garbage)
	a.heap = malloc.New(a.sbrk)
	return a
}

// mmap returns memory outside Go's heap. Only the pages that are touched use RAM.
func mmap(t *testing.T, size int) []byte {
	memory, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { syscall.Munmap(memory) })
	return memory
}

func (a *arena) base() uintptr { return uintptr(unsafe.Pointer(&a.memory[0])) }

func (a *arena) size() int { return int(a.brk - a.start) }

func (a *arena) bytes(addr uintptr, n int) []byte { return a.memory[addr-a.base():][:n] }

// sbrk is the simulated sbrk. It fills the memory that it adds or removes with garbage.
func (a *arena) sbrk(incr int) (uintptr, error) {
	const failed = ^uintptr(0)
	old := a.brk
	now := old + uintptr(incr)
	if a.broken || incr < 0 && a.cannotShrink || incr > 0 && now > a.limit {
		return failed, syscall.ENOMEM
	}
	if incr == 0 {
		return old, nil
	}
	a.wantGuardsIntact()
	if incr < 0 {
		a.wantUnused(now)
	}
	low := min(old, now)
	high := max(old, now)
	fill(a.bytes(low, int(high-low)+guard), garbage)
	a.brk = now
	a.moves++
	a.peak = max(a.peak, a.size())
	return old, nil
}

// wantUnused checks that the memory from addr to the break, which sbrk is about to remove, is not in use.
func (a *arena) wantUnused(addr uintptr) {
	if addr < a.start || addr > a.brk {
		a.Fatal("the allocator lowered the break below the start of the heap")
	}
	for _, b := range a.foreign {
		if b.end() > addr {
			a.Fatal("the allocator lowered the break over memory that other code got from sbrk")
		}
	}
	for _, b := range a.live {
		if b.end() > addr {
			a.Fatalf("the allocator lowered the break over part of an allocated block of %d bytes", b.size)
		}
	}
}

func (a *arena) wantGuardsIntact() {
	if !isAll(a.bytes(a.brk, guard), garbage) {
		a.Fatal("the allocator wrote above the break")
	}
	if !isAll(a.bytes(a.start-guard, guard), garbage) {
		a.Fatal("the allocator wrote below the start of the heap")
	}
}

// otherCodeCallsSbrk raises the break without the Heap's knowledge.
func (a *arena) otherCodeCallsSbrk(size int) {
	addr, err := a.sbrk(size)
	if err != nil {
		a.Fatalf("the heap has grown to %d KiB, and left no room for other code to call sbrk", a.size()/kib)
	}
	b := &block{addr: addr, size: size, pattern: 7}
	fill(a.bytes(b.addr, b.size), b.pattern)
	a.foreign = append(a.foreign, b)
}

// growth returns how many bytes work adds to the heap's peak size.
func (a *arena) growth(work func()) int {
	before := a.peak
	work()
	return a.peak - before
}

// fill sets every byte to value. It doubles the filled part with each copy, which is fast even under emulation.
func fill(memory []byte, value byte) {
	if len(memory) == 0 {
		return
	}
	memory[0] = value
	for done := 1; done < len(memory); done *= 2 {
		copy(memory[done:], memory[:done])
	}
}

// isAll reports whether every byte equals value. It checks the first byte, and that each later byte equals the one before.
func isAll(memory []byte, value byte) bool {
	return len(memory) == 0 || memory[0] == value && bytes.Equal(memory[1:], memory[:len(memory)-1])
}

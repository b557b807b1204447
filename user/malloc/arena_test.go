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

	// The tests have their own copies of the package's promises.
	align      = 16
	keepAtMost = 128 * kib

	// slack is allowed wherever a test bounds the heap's size, so that a design may grow in steps of up to 64 KiB.
	slack = 68 * kib

	arenaSize = 16 * mib
	guard     = 64 // bytes on each side of the heap that are watched for writes
	rubbish   = 0xdb
)

// An arena is a pretend break with a Heap on it. It checks every call: see calls_test.go.
type arena struct {
	*testing.T
	heap   *malloc.Heap
	random *rand.Rand

	memory            []byte
	start, brk, limit uintptr
	peak              int // the most that has been below the break
	moves             int // of the break
	cannotShrink      bool
	broken            bool // every call of sbrk fails

	live, theirs        []*block // the Heap's blocks, and what others have had from sbrk
	taken               []byte   // for each 16 bytes of memory: 1 if a live block is there
	liveBytes, peakLive int
}

// newArena returns an empty heap, whose break is at an odd address as a real one may be.
func newArena(t *testing.T) *arena {
	wantReuse(t)
	return arenaAt(t, 3)
}

// wantReuse is the first rule, and every test begins with it.
func wantReuse(t *testing.T) {
	a := arenaAt(t, 3)
	for range 20 {
		a.free(a.malloc(10 * kib))
	}
	if a.peak > 10*kib+slack {
		t.Fatalf("freed memory is not used again: one block of 10 KiB, taken and freed 20 times, needed a heap of %d KiB", a.peak/kib)
	}
}

func arenaAt(t *testing.T, offset int) *arena {
	a := &arena{T: t, random: rand.New(rand.NewPCG(1, 1)), memory: mmap(t, arenaSize), taken: mmap(t, arenaSize/align)}
	a.start = a.base() + guard + uintptr(offset)
	a.brk = a.start
	a.limit = a.base() + arenaSize - guard
	fill(a.bytes(a.start-guard, 2*guard), rubbish)
	a.heap = malloc.New(a.sbrk)
	return a
}

// mmap returns memory that is not on Go's heap, and costs only what is touched.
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

// sbrk fills what comes and goes with rubbish.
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
	a.wantGuardsWhole()
	if incr < 0 {
		a.wantUnused(now)
	}
	low := min(old, now)
	high := max(old, now)
	fill(a.bytes(low, int(high-low)+guard), rubbish)
	a.brk = now
	a.moves++
	a.peak = max(a.peak, a.size())
	return old, nil
}

// wantUnused checks the memory from addr to the break, which is about to go.
func (a *arena) wantUnused(addr uintptr) {
	if addr < a.start || addr > a.brk {
		a.Fatal("more memory was given back than sbrk ever gave")
	}
	for _, b := range a.theirs {
		if b.end() > addr {
			a.Fatal("memory was given back that someone else had from sbrk")
		}
	}
	for _, b := range a.live {
		if b.end() > addr {
			a.Fatalf("memory was given back that holds part of a live block of %d bytes", b.size)
		}
	}
}

func (a *arena) wantGuardsWhole() {
	if !isAll(a.bytes(a.brk, guard), rubbish) {
		a.Fatal("the allocator wrote above the break")
	}
	if !isAll(a.bytes(a.start-guard, guard), rubbish) {
		a.Fatal("the allocator wrote below the start of the heap")
	}
}

// someoneElseTakes moves the break behind the Heap's back.
func (a *arena) someoneElseTakes(size int) {
	addr, err := a.sbrk(size)
	if err != nil {
		a.Fatalf("the heap has grown to %d KiB, and left no room for anyone else", a.size()/kib)
	}
	b := &block{addr: addr, size: size, mark: 7}
	fill(a.bytes(b.addr, b.size), b.mark)
	a.theirs = append(a.theirs, b)
}

// growth returns by how much some work raises the heap's peak.
func (a *arena) growth(work func()) int {
	before := a.peak
	work()
	return a.peak - before
}

// fill doubles what it has written, which is quick even under emulation.
func fill(memory []byte, value byte) {
	if len(memory) == 0 {
		return
	}
	memory[0] = value
	for done := 1; done < len(memory); done *= 2 {
		copy(memory[done:], memory[:done])
	}
}

// isAll checks the first byte, and that each of the others equals the one before.
func isAll(memory []byte, value byte) bool {
	return len(memory) == 0 || memory[0] == value && bytes.Equal(memory[1:], memory[:len(memory)-1])
}

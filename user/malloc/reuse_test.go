package malloc_test

import (
	"errors"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"unsafe"

	"tidemark/user/malloc"
)

// pin allocates a block that is too large for any existing free block, so that earlier blocks are no longer at the top of the
// heap.
func (a *arena) pin() *block { return a.malloc(slack) }

func TestBlocksAreAlignedAndApart(t *testing.T) {
	a := newArena(t)
	a.call("Free(nil)", func() { a.heap.Free(nil) })
	a.mallocMany(3, 0)
	a.churn(load{calls: 4000, blocks: 300, below: 100})
	a.churn(load{calls: 1000, blocks: 50, below: 10 * kib})
	a.freeAll()

	for offset := range align { // try every alignment of the initial break
		a := arenaAt(t, offset)
		a.churn(load{calls: 20, blocks: 5, below: 50})
		a.freeAll()
	}
}

func TestFreedBlocksAreUsedAgain(t *testing.T) {
	for _, size := range []int{40, 4000} {
		a := newArena(t)
		count := 4 * slack / size
		blocks := a.mallocMany(count, size)
		a.pin()
		for i := 0; i < count; i += 2 {
			a.free(blocks[i])
		}
		if grew := a.growth(func() { a.mallocMany(count/2, size) }); grew > slack {
			t.Fatalf("freed blocks are not reused: the heap grew by %d KiB for blocks of %d bytes, when as many of that size had just been freed", grew/kib, size)
		}
		a.freeAll()
	}
}

func TestALargeGapIsSplit(t *testing.T) {
	a := newArena(t)
	large := a.malloc(400 * kib)
	a.pin()
	a.free(large)
	if grew := a.growth(func() { a.mallocMany(300, 1000) }); grew > slack {
		t.Fatalf("a large free block is not split: the heap grew by %d KiB for 300 blocks of 1,000 bytes, when 400 KiB had just been freed", grew/kib)
	}
	a.freeAll()
}

func TestNeighbouringGapsAreJoined(t *testing.T) {
	for _, c := range []struct {
		neighbour string
		order     func(i, j *block) int
	}{
		{neighbour: "the free block below it", order: func(i, j *block) int { return int(i.addr - j.addr) }},
		{neighbour: "the free block above it", order: func(i, j *block) int { return int(j.addr - i.addr) }},
		{neighbour: "free blocks on both sides at once", order: func(i, j *block) int { return i.index%2 - j.index%2 }},
	} {
		a := newArena(t)
		blocks := a.mallocMany(50, 8*kib)
		a.pin()
		slices.SortStableFunc(blocks, c.order)
		for _, b := range blocks {
			a.free(b)
		}
		if grew := a.growth(func() { a.malloc(300 * kib) }); grew > slack {
			t.Fatalf("a freed block is not coalesced with %s: 400 KiB of adjacent blocks were freed, but the heap grew for a block of 300 KiB", c.neighbour)
		}
		a.freeAll()
	}
}

// This test measures the memory that stays on Go's heap after garbage collection, so debugging prints do not make it fail.
func TestMetadataIsInTheHeapItself(t *testing.T) {
	goHeap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // fmt's spare buffers outlive one collection
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	a := newArena(t)
	blocks := make([]unsafe.Pointer, 10_000)
	before := goHeap()
	a.heap = malloc.New(a.sbrk)
	for i := range blocks {
		blocks[i], _ = a.tryMalloc(24)
	}
	for i := 0; i < len(blocks); i += 2 {
		a.call("Free", func() { a.heap.Free(blocks[i]) })
	}
	if kept := goHeap() - before; kept > 24*kib {
		t.Errorf("the allocator keeps %d KiB on Go's heap, for %d blocks; want its metadata in the memory from sbrk", kept/kib, len(blocks))
	}
	runtime.KeepAlive(a)
	runtime.KeepAlive(blocks)
}

// refusals are requests that must fail in a heap of 1 MiB.
var refusals = []struct {
	size uintptr
	err  error
}{
	{size: mib, err: syscall.ENOMEM},
	{size: malloc.MaxSize, err: syscall.ENOMEM},
	{size: malloc.MaxSize + 1, err: malloc.ErrTooLarge},
	{size: ^uintptr(0) - 3, err: malloc.ErrTooLarge},
}

func (a *arena) wantRefused(method string, size uintptr, p unsafe.Pointer, err, want error) {
	if !errors.Is(err, want) {
		a.Fatalf("the error from %s of %d bytes is <%v>; want <%v>", method, size, err, want)
	}
	if p != nil {
		a.Fatalf("%s of %d bytes failed, and still returned a pointer", method, size)
	}
}

func TestAFailedMallocChangesNothing(t *testing.T) {
	a := newArena(t)
	a.limit = a.start + mib
	a.broken = true
	p, err := a.tryMalloc(1)
	a.wantRefused("Malloc", 1, p, err, syscall.ENOMEM)
	a.broken = false

	for range 3 { // first on an empty heap
		for _, r := range refusals {
			p, err := a.tryMalloc(r.size)
			a.wantRefused("Malloc", r.size, p, err, r.err)
		}
		a.churn(load{calls: 300, blocks: 50, below: 2000})
	}
	a.freeAll()
}

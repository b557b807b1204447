package malloc_test

import (
	"os"
	"runtime/debug"
	"syscall"
	"testing"
)

// This test counts the pages that the allocator touches, and does not measure time. It makes the pages in the middle of a heap
// inaccessible. Each time that the allocator faults on one of them, the test restarts with that page accessible.
func TestNoCallWalksTheLiveBlocks(t *testing.T) {
	wantReuse(t)
	const maxPages = 6
	pageSize := os.Getpagesize()
	var open []int
	for len(open) <= maxPages {
		a := arenaAt(t, 3)
		blocks := a.mallocMany(100, pageSize)
		syscall.Mprotect(a.memory[30*pageSize:70*pageSize], syscall.PROT_NONE)
		for _, page := range open {
			syscall.Mprotect(a.memory[page*pageSize:][:pageSize], syscall.PROT_READ|syscall.PROT_WRITE)
		}
		addr := faultAddress(func() {
			a.heap.Free(blocks[2].pointer())
			a.heap.Free(blocks[97].pointer())
			a.heap.Malloc(uintptr(20 * pageSize))
		})
		if addr == 0 {
			return
		}
		if addr < a.start || addr >= a.brk {
			t.Fatalf("the allocator crashed, on the address %#x", addr)
		}
		open = append(open, int(addr-a.base())/pageSize)
	}
	t.Error("Malloc or Free walks through the blocks that are in use; want it to look only at free blocks and at a block's neighbours")
}

func faultAddress(work func()) (addr uintptr) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		r := recover()
		if fault, ok := r.(interface{ Addr() uintptr }); ok {
			addr = max(fault.Addr(), 1) // the CPU reports address 0 for a non-canonical address
		} else if r != nil {
			panic(r)
		}
	}()
	work()
	return 0
}

// A workload's score is its peak utilization: the peak number of allocated bytes, as a percentage of the heap's peak size.
var workloads = []struct {
	name   string
	target int
	run    func(a *arena)
}{
	{name: "small blocks", target: 55, run: func(a *arena) { a.churn(load{calls: 30_000, blocks: 8000, below: 128}) }},
	{name: "mixed sizes", target: 75, run: func(a *arena) { a.churn(load{calls: 6000, blocks: 400, below: 8000}) }},
	{name: "rising sizes", target: 85, run: risingSizes},
	{name: "a growing array", target: 85, run: growingArray},
}

func risingSizes(a *arena) {
	a.cannotShrink = true // otherwise each round could start again with an empty heap
	for size := 512; size <= 128*kib; size *= 4 {
		a.mallocMany(mib/size, size)
		a.freeAll()
	}
}

func growingArray(a *arena) {
	array := a.malloc(10 * kib)
	for array.size < 600*kib {
		a.realloc(array, array.size+array.size/4)
	}
}

func TestLittleIsWastedReport(t *testing.T) {
	for _, w := range workloads {
		a := newArena(t)
		w.run(a)
		a.freeAll()
		score := 100 * a.peakLive / a.peak
		if score < w.target {
			t.Errorf("%s: too much memory is wasted: at the peak, %d%% of the heap was in use; want at least %d%%", w.name, score, w.target)
		} else {
			t.Logf("%-16s %3d%% of the heap in use; the target is %d%%", w.name, score, w.target)
		}
	}
}

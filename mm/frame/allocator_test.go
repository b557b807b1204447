package frame_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"syscall"
	"testing"
	"unsafe"

	"tidemark/mm/frame"
	"tidemark/mm/page"
)

const garbage = 0xa5

// RAM has holes, as a PC's has.
var ramRanges = []frame.Range{{Start: 2, End: 22}, {Start: 30, End: 31}, {Start: 40, End: 45}}

func garbageRAM(usable []frame.Range) frame.RAM {
	return bytes.Repeat([]byte{garbage}, int(usable[len(usable)-1].End.Addr()))
}

// newAllocator returns an allocator for RAM that is full of garbage.
func newAllocator(t *testing.T) (*frame.Allocator, frame.RAM) {
	t.Helper()
	wantNoGoHeap(t)
	ram := garbageRAM(ramRanges)
	return allocatorFor(t, ram, ramRanges), ram
}

func allocatorFor(t *testing.T, ram frame.RAM, usable []frame.Range) *frame.Allocator {
	t.Helper()
	a, err := frame.NewAllocator(frame.NewBootAllocator(ram, usable))
	if err != nil {
		t.Fatalf("NewAllocator: %v", err)
	}
	return a
}

// A large machine has 128 MiB. Its RAM comes from mmap, so that it costs only what is touched.
var large = []frame.Range{{Start: 1, End: 1 << 15}}

func largeRAM(t *testing.T) frame.RAM {
	ram, err := syscall.Mmap(-1, 0, int(large[0].End.Addr()), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { syscall.Munmap(ram) })
	return ram
}

// wantNoGoHeap checks that the allocator keeps no per-frame metadata on Go's heap. The allocator is a lower layer than that heap.
func wantNoGoHeap(t *testing.T) {
	t.Helper()
	goHeap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	ram := largeRAM(t)
	before := goHeap()
	a := allocatorFor(t, ram, large)
	for range a.Total() {
		a.Alloc()
	}
	if kept := goHeap() - before; kept > 24<<10 {
		t.Fatalf("for %d frames the allocator keeps %d bytes on Go's heap; want its metadata in RAM from the boot allocator", a.Total(), kept)
	}
	runtime.KeepAlive(a)
}

func all(ranges []frame.Range) (frames []frame.Number) {
	for _, r := range ranges {
		for f := r.Start; f < r.End; f++ {
			frames = append(frames, f)
		}
	}
	return frames
}

// allocAll allocates frames until none is free, and returns them sorted.
func allocAll(t *testing.T, a *frame.Allocator) (frames []frame.Number) {
	t.Helper()
	for range a.Total() + 1 {
		f, ok := a.Alloc()
		if !ok {
			slices.Sort(frames)
			return frames
		}
		frames = append(frames, f)
	}
	t.Fatalf("Alloc returned more than the %d frames that exist; want it to report false when none is free", a.Total())
	return nil
}

func TestEachFrameIsAllocatedOnce(t *testing.T) {
	a, _ := newAllocator(t)
	usable := all(a.Usable())
	if !slices.Equal(a.Usable()[1:], ramRanges[1:]) || a.Usable()[0].End != ramRanges[0].End || a.Usable()[0].Start < ramRanges[0].Start {
		t.Fatalf("Usable is %v; want %v, minus what was allocated from the boot allocator", a.Usable(), ramRanges)
	}
	if n := page.Count(len(usable)); a.Total() != n || a.FreeCount() != n {
		t.Fatalf("Total is %d and FreeCount is %d; want both to be the %d usable frames", a.Total(), a.FreeCount(), n)
	}
	if got := allocAll(t, a); !slices.Equal(got, usable) || a.FreeCount() != 0 {
		t.Fatalf("Alloc returned the frames %v, and left FreeCount at %d; want %v and 0", got, a.FreeCount(), usable)
	}
}

func TestFreedFramesAreAllocatedAgain(t *testing.T) {
	a, _ := newAllocator(t)
	allocAll(t, a)
	for _, freed := range [][]frame.Number{{30}, {21, 40, 44}, all(a.Usable())} {
		for _, f := range freed {
			a.DecRef(f)
		}
		if a.FreeCount() != page.Count(len(freed)) {
			t.Fatalf("after allocating every frame and freeing %v, FreeCount is %d; want %d", freed, a.FreeCount(), len(freed))
		}
		if got := allocAll(t, a); !slices.Equal(got, freed) {
			t.Fatalf("after allocating every frame and freeing %v, Alloc returned %v; want the freed frames", freed, got)
		}
	}
}

func TestFramesInUseAreLeftAlone(t *testing.T) {
	a, ram := newAllocator(t)
	frames := allocAll(t, a)
	for _, f := range frames {
		copy(ram.Bytes(f)[:], bytes.Repeat([]byte{0xff}, page.Size))
	}
	for i := 0; i < len(frames); i += 2 {
		if !a.DecRef(frames[i]) {
			t.Fatalf("DecRef of frame %d's only reference returned false; want true (is the metadata in frames that Alloc returns?)", frames[i])
		}
	}
	allocAll(t, a)
	for i := 1; i < len(frames); i += 2 {
		if bytes.Count(ram.Bytes(frames[i])[:], []byte{0xff}) != page.Size {
			t.Fatalf("the allocator wrote to frame %d, which is in use", frames[i])
		}
	}
}

func TestTooLittleRoomForMetadataIsAnError(t *testing.T) {
	wantNoGoHeap(t)
	ram := largeRAM(t)
	for first := frame.Number(2); first < 200; first++ { // the boot allocator uses only the first range
		usable := []frame.Range{{Start: 1, End: first}, {Start: 1000, End: large[0].End}}
		a, err := frame.NewAllocator(frame.NewBootAllocator(ram, usable))
		if err == nil && first > 2 {
			f, _ := a.Alloc()
			a.DecRef(f)
		} else if err != frame.ErrNoRoom {
			t.Fatalf("with a first range of %d frames, NewAllocator's error is <%v>; want ErrNoRoom", first-1, err)
		}
	}
}

func TestAFrameIsFreeAfterItsLastReference(t *testing.T) {
	a, _ := newAllocator(t)
	for _, refs := range []int{1, 3, 256, 65535} {
		f, _ := a.Alloc()
		for range refs - 1 {
			a.IncRef(f)
		}
		for left := refs; left > 0; left-- {
			if a.RefCount(f) != left || a.FreeCount() != a.Total()-1 {
				t.Fatalf("with %d references left, RefCount is %d and %d of %d frames are free; want RefCount to match, and one frame in use", left, a.RefCount(f), a.FreeCount(), a.Total())
			}
			if freed := a.DecRef(f); freed != (left == 1) {
				t.Fatalf("DecRef of a frame with %d references returned %v; want true only for the last reference", left, freed)
			}
		}
	}
}

func TestRandomCallsMatchAModel(t *testing.T) {
	a, _ := newAllocator(t)
	usable := all(a.Usable())
	random := rand.New(rand.NewPCG(1, 1))
	refs := map[frame.Number]int{}
	for step := range 1500 {
		var inUse []frame.Number
		for _, f := range usable {
			if a.RefCount(f) != refs[f] {
				t.Fatalf("after %d calls, frame %d has %d references; want %d", step, f, a.RefCount(f), refs[f])
			}
			if refs[f] > 0 {
				inUse = append(inUse, f)
			}
		}
		if got := slices.Sorted(a.InUse()); !slices.Equal(got, inUse) || int(a.FreeCount()) != len(usable)-len(inUse) {
			t.Fatalf("after %d calls, InUse yields %v and FreeCount is %d; want %v and %d", step, got, a.FreeCount(), inUse, len(usable)-len(inUse))
		}
		if err := a.Check(); err != nil {
			t.Fatalf("after %d calls, Check failed: %v", step, err)
		}
		for range a.InUse() {
			break // Go panics if an iterator continues after this
		}

		allocs := []int{6, 1}[step/150%2] // allocations per ten calls, so that RAM alternately fills and empties
		if choice := random.IntN(10); choice < allocs || len(inUse) == 0 {
			f, ok := a.Alloc()
			if ok != (len(inUse) < len(usable)) || ok && (refs[f] != 0 || !slices.Contains(usable, f)) {
				t.Fatalf("Alloc returned %d, %v, with the frames %v in use; want a free frame, or false only if none is free", f, ok, inUse)
			}
			refs[f]++
		} else if f := inUse[random.IntN(len(inUse))]; choice == 9 {
			a.IncRef(f)
			refs[f]++
		} else {
			a.DecRef(f)
			refs[f]--
		}
	}
}

func TestCheckNoticesCorruption(t *testing.T) {
	for _, value := range []byte{0, 1} {
		a, ram := newAllocator(t)
		for _, f := range allocAll(t, a)[:6] {
			a.DecRef(f)
		}
		metadata := ram[ramRanges[0].Start.Addr():a.Usable()[0].Start.Addr()]
		copy(metadata, bytes.Repeat([]byte{value}, len(metadata)))
		if checkQuietly(a) == nil {
			t.Fatalf("every byte of the allocator's metadata was overwritten with %d, and Check returned nil; want an error", value)
		}
	}
}

// checkQuietly calls Check, and turns a panic into an error.
func checkQuietly(a *frame.Allocator) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%v", r)
		}
	}()
	return a.Check()
}

func TestASmallLoadStaysInFewFrames(t *testing.T) {
	a := allocatorFor(t, largeRAM(t), large)
	seen := map[frame.Number]bool{}
	var held []frame.Number
	for range 2000 {
		f, _ := a.Alloc()
		seen[f] = true
		held = append(held, f)
		if len(held) == 10 {
			a.DecRef(held[0])
			held = held[1:]
		}
	}
	if len(seen) > 20 {
		t.Errorf("with at most 10 frames in use at a time, Alloc returned %d different frames; want at most 20", len(seen))
	}
}

func TestMetadataIsSmall(t *testing.T) {
	wantNoGoHeap(t)
	a := allocatorFor(t, largeRAM(t), large)
	if each := float64((large[0].Pages() - a.Total()).Bytes()) / float64(a.Total()); each > 8.5 {
		t.Errorf("the allocator keeps %.1f bytes of metadata for each frame; want at most 8", each)
	}
}

// pagesTouched counts the pages of RAM that work reads or writes, up to most+1. It makes every page inaccessible. Each time
// that work causes a page fault, it starts again with that page accessible too. So the result does not depend on timing.
func pagesTouched(t *testing.T, most int, prepare func(frame.RAM) (work func())) int {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	size := os.Getpagesize()
	var open []int
	for len(open) <= most {
		ram := largeRAM(t)
		work := prepare(ram)
		syscall.Mprotect(ram, syscall.PROT_NONE)
		for _, start := range open {
			syscall.Mprotect(ram[start:][:size], syscall.PROT_READ|syscall.PROT_WRITE)
		}
		addr := faultAddress(work)
		syscall.Munmap(ram)
		if addr == 0 {
			break
		}
		offset := int(addr - uintptr(unsafe.Pointer(unsafe.SliceData(ram))))
		open = append(open, offset-offset%size)
	}
	return len(open)
}

func faultAddress(work func()) (addr uintptr) {
	defer func() {
		r := recover()
		if fault, ok := r.(interface{ Addr() uintptr }); ok {
			addr = fault.Addr()
		} else if r != nil {
			panic(r)
		}
	}()
	work()
	return 0
}

func TestSettingUpDoesNotVisitEveryFrame(t *testing.T) {
	wantNoGoHeap(t)
	const most = 6
	touched := pagesTouched(t, most, func(ram frame.RAM) func() {
		return func() { allocatorFor(t, ram, large).Alloc() }
	})
	if touched > most {
		t.Errorf("NewAllocator and the first Alloc touch more than %d pages of RAM, on a machine of 128 MiB", most)
	}
}

func TestNoCallSearchesAllOfRAM(t *testing.T) {
	wantNoGoHeap(t)
	const most = 12
	touched := pagesTouched(t, most, func(ram frame.RAM) func() {
		a := allocatorFor(t, ram, large)
		for range a.Total() {
			a.Alloc()
		}
		return func() {
			a.Alloc() // no frame is free
			for range 2 {
				a.DecRef(a.Usable()[0].Start)
				a.DecRef(a.Usable()[0].End - 1)
				a.Alloc()
				a.Alloc()
				a.FreeCount()
			}
		}
	})
	if touched > most {
		t.Errorf("with every frame in use, a few calls touched more than %d pages of metadata; want no call to search the metadata", most)
	}
}

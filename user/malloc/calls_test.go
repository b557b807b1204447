package malloc_test

import (
	"bytes"
	"fmt"
	"path"
	"runtime"
	"runtime/debug"
	"strings"
	"unsafe"
)

// A block is an allocated ("live") block. The test fills it with one byte value, pattern, to detect corruption.
type block struct {
	addr    uintptr
	size    int
	pattern byte
	index   int // in arena.live
}

func (b *block) end() uintptr            { return b.addr + uintptr(b.size) }
func (b *block) pointer() unsafe.Pointer { return unsafe.Add(nil, b.addr) }

// call runs a method of the Heap. If the method crashes, only this test fails, and the message says where the crash was.
func (a *arena) call(method string, f func()) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			a.Fatalf("%s crashed: %v%s", method, r, allocatorsFrames())
		}
	}()
	f()
	a.wantGuardsIntact()
}

func allocatorsFrames() (text string) {
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if name := path.Base(f.Function); strings.HasPrefix(name, "malloc.") {
			text += fmt.Sprintf("\nin %s, at %s:%d", name, path.Base(f.File), f.Line)
		}
	}
	return text
}

func (a *arena) tryMalloc(size uintptr) (p unsafe.Pointer, err error) {
	a.call("Malloc", func() { p, err = a.heap.Malloc(size) })
	return p, err
}

func (a *arena) tryRealloc(old unsafe.Pointer, size uintptr) (p unsafe.Pointer, err error) {
	a.call("Realloc", func() { p, err = a.heap.Realloc(old, size) })
	return p, err
}

func (a *arena) malloc(size int) *block {
	p, err := a.tryMalloc(uintptr(size))
	b := a.check("Malloc", p, size, err)
	a.track(b)
	return b
}

func (a *arena) mallocMany(count, size int) (blocks []*block) {
	for range count {
		blocks = append(blocks, a.malloc(size))
	}
	return blocks
}

func (a *arena) free(b *block) {
	a.untrack(b)
	a.call("Free", func() { a.heap.Free(b.pointer()) })
}

// realloc resizes b, and reports whether it moved.
func (a *arena) realloc(b *block, size int) (moved bool) {
	old := *b
	a.untrack(b)
	p, err := a.tryRealloc(old.pointer(), uintptr(size))
	*b = *a.check("Realloc", p, size, err)
	if !isAll(a.bytes(b.addr, min(old.size, size)), old.pattern) {
		a.Fatalf("Realloc from %d bytes to %d did not keep the block's contents", old.size, size)
	}
	a.track(b)
	return b.addr != old.addr
}

// check validates the result of Malloc or Realloc.
func (a *arena) check(method string, p unsafe.Pointer, size int, err error) *block {
	b := &block{addr: uintptr(p), size: size}
	switch {
	case err != nil:
		a.Fatalf("%s of %d bytes failed, with %d KiB allocated in a heap of %d KiB: %v", method, size, a.liveBytes/kib, a.size()/kib, err)
	case p == nil:
		a.Fatalf("%s of %d bytes returned nil, and no error", method, size)
	case b.addr%align != 0:
		a.Fatalf("%s of %d bytes returned %p, which is not a multiple of %d", method, size, p, align)
	case b.addr < a.start || b.addr > a.brk:
		a.Fatalf("%s of %d bytes returned %p, which is outside the heap, %#x to %#x", method, size, p, a.start, a.brk)
	case b.end() > a.brk:
		a.Fatalf("%s of %d bytes returned a block that runs %d bytes past the break", method, size, b.end()-a.brk)
	case bytes.IndexByte(a.takenBy(b), 1) >= 0:
		a.Fatalf("%s of %d bytes returned a block that overlaps an allocated block", method, size)
	}
	for _, other := range a.foreign {
		if b.addr < other.end() && other.addr < b.end() {
			a.Fatalf("%s of %d bytes returned memory that other code got from sbrk", method, size)
		}
	}
	return b
}

// takenBy returns b's part of a.taken. Even a block of 0 bytes needs a unique address.
func (a *arena) takenBy(b *block) []byte {
	first := int(b.addr-a.base()) / align
	count := max((b.size+align-1)/align, 1)
	return a.taken[first:][:count]
}

func (a *arena) track(b *block) {
	b.pattern = byte(a.random.Uint32())
	fill(a.bytes(b.addr, b.size), b.pattern)
	fill(a.takenBy(b), 1)
	b.index = len(a.live)
	a.live = append(a.live, b)
	a.liveBytes += b.size
	a.peakLive = max(a.peakLive, a.liveBytes)
}

func (a *arena) untrack(b *block) {
	if !isAll(a.bytes(b.addr, b.size), b.pattern) {
		a.Fatalf("the allocator wrote inside an allocated block of %d bytes", b.size)
	}
	clear(a.takenBy(b))
	last := a.live[len(a.live)-1]
	last.index = b.index
	a.live[b.index] = last
	a.live = a.live[:len(a.live)-1]
	a.liveBytes -= b.size
}

// freeAll frees every block at the end of a test. Most corruption is detected at this point.
func (a *arena) freeAll() {
	for len(a.live) > 0 {
		a.free(a.live[a.random.IntN(len(a.live))])
	}
	for _, b := range a.foreign {
		if !isAll(a.bytes(b.addr, b.size), b.pattern) {
			a.Fatal("the allocator wrote to memory that other code got from sbrk")
		}
	}
}

// A load describes a sequence of random calls.
type load struct {
	calls   int
	blocks  int // roughly how many blocks are allocated at any time
	below   int // every block is smaller than this
	realloc bool
}

func (a *arena) churn(l load) {
	for range l.calls {
		i := a.random.IntN(2 * l.blocks)
		switch {
		case i >= len(a.live):
			a.malloc(a.random.IntN(l.below))
		case l.realloc && a.random.IntN(2) == 0:
			a.realloc(a.live[i], a.random.IntN(l.below))
		default:
			a.free(a.live[i])
		}
	}
}

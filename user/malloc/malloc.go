package malloc

import "unsafe"

// A Heap allocates and frees blocks of memory. It keeps its metadata in the memory that it gets from sbrk, and not on Go's heap.
// Other code in the process may also move the break, between calls to the Heap's methods.
type Heap struct {
	sbrk func(incr int) (uintptr, error)
	free freeLists
	top  block // the fence at the end of the most recent memory from sbrk, or none
}

// New returns an empty heap that gets its memory from sbrk.
func New(sbrk func(incr int) (uintptr, error)) *Heap { return &Heap{sbrk: sbrk} }

// Malloc allocates a block of at least size bytes. size may be 0. On failure, Malloc returns sbrk's error or ErrTooLarge.
func (h *Heap) Malloc(size uintptr) (unsafe.Pointer, error) {
	if size > MaxSize {
		return nil, ErrTooLarge
	}
	need := blockSize(size)
	b := h.free.bestFit(need)
	if b == none {
		grown, err := h.grow(need)
		if err != nil {
			return nil, err
		}
		b = grown
	}
	h.take(b)
	h.cut(b, need)
	return b.payload(), nil
}

// Free frees the block at p. If p is nil, Free does nothing.
func (h *Heap) Free(p unsafe.Pointer) {
	if p == nil {
		return
	}
	h.release(blockOf(p))
	h.trim()
}

// Realloc resizes the block at p, and returns its address, which may have changed. The contents are kept, up to the smaller of
// the two sizes. If the block moves, the old block is freed. If p is nil, Realloc acts as Malloc does. On failure, the block at p
// is unchanged.
func (h *Heap) Realloc(p unsafe.Pointer, size uintptr) (unsafe.Pointer, error) {
	if size > MaxSize {
		return nil, ErrTooLarge
	}
	if p == nil {
		return h.Malloc(size)
	}
	b := blockOf(p)
	need := blockSize(size)
	if b.size() >= need || h.extend(b, need) {
		h.cut(b, need)
		h.trim()
		return p, nil
	}

	moved, err := h.Malloc(size)
	if err != nil {
		return nil, err
	}
	copy(Bytes(moved, size), Bytes(p, b.size()-headerSize))
	h.Free(p)
	return moved, nil
}

// extend tries to grow b in place to at least need bytes, and reports whether it succeeded.
func (h *Heap) extend(b block, need uintptr) bool {
	missing := need - b.size()
	above := b.above()
	if above.isUsed() || above.size() < missing {
		if !h.onlyFreeSpaceFrom(above) {
			return false
		}
		if _, err := h.grow(max(missing, minBlock)); err != nil {
			return false
		}
	}
	h.take(above)
	b.setSize(b.size() + above.size())
	return true
}

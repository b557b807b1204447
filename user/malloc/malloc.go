package malloc

import "unsafe"

// A Heap hands out blocks. It keeps what it knows about them in the heap itself,
// and nothing on Go's. Others may move the break too, between its calls.
type Heap struct {
	sbrk func(incr int) (uintptr, error)
	free freeLists
	top  block // the fence that ends the memory that we got last, or none
}

// New returns an empty heap that gets its memory from sbrk.
func New(sbrk func(incr int) (uintptr, error)) *Heap { return &Heap{sbrk: sbrk} }

// Malloc returns a block of at least size bytes, which may be 0. Its error is sbrk's, or ErrTooLarge.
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

// Free gives back a block. p may be nil.
func (h *Heap) Free(p unsafe.Pointer) {
	if p == nil {
		return
	}
	h.release(blockOf(p))
	h.trim()
}

// Realloc returns a block of the new size that starts with p's bytes, and frees
// p if that is another block. p may be nil. If it fails, p is as it was.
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

// extend makes b at least need bytes long where it is, and reports whether it could.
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

package malloc

import "unsafe"

// This is the stand-in for the malloc lab: see labs/malloc.md. It moves the break
// for every block, and Free does nothing. So no byte is used twice, or given back.

// A Heap hands out blocks. It keeps what it knows about them in the heap itself,
// and nothing on Go's. Others may move the break too, between its calls.
type Heap struct {
	sbrk func(incr int) (uintptr, error)
}

// New returns an empty heap that gets its memory from sbrk.
func New(sbrk func(incr int) (uintptr, error)) *Heap { return &Heap{sbrk: sbrk} }

// Each block's size is in the word before it, for Realloc.
const wordSize = 8

// Malloc returns a block of at least size bytes, which may be 0. Its error is sbrk's, or ErrTooLarge.
func (h *Heap) Malloc(size uintptr) (unsafe.Pointer, error) {
	if size > MaxSize {
		return nil, ErrTooLarge
	}
	start, err := h.sbrk(int(wordSize + Align + size))
	if err != nil {
		return nil, err
	}
	addr := start + wordSize
	for addr%Align != 0 {
		addr++
	}
	*Word(addr - wordSize) = size
	return unsafe.Pointer(Word(addr)), nil
}

// Free gives back a block. p may be nil.
func (h *Heap) Free(p unsafe.Pointer) {}

// Realloc returns a block of the new size that starts with p's bytes, and frees
// p if that is another block. p may be nil. If it fails, p is as it was.
func (h *Heap) Realloc(p unsafe.Pointer, size uintptr) (unsafe.Pointer, error) {
	fresh, err := h.Malloc(size)
	if err != nil {
		return nil, err
	}
	if p != nil {
		oldSize := *Word(uintptr(p) - wordSize)
		copy(Bytes(fresh, size), Bytes(p, oldSize))
	}
	return fresh, nil
}

package malloc

import "unsafe"

// This is the starter code for the malloc lab: see labs/malloc.md. It moves the break for every block, and Free does nothing. So
// memory is never reused, and never returned to the kernel.

// A Heap allocates and frees blocks of memory. It keeps its metadata in the memory that it gets from sbrk, and not on Go's heap.
// Other code in the process may also move the break, between calls to the Heap's methods.
type Heap struct {
	sbrk func(incr int) (uintptr, error)
}

// New returns an empty heap that gets its memory from sbrk.
func New(sbrk func(incr int) (uintptr, error)) *Heap { return &Heap{sbrk: sbrk} }

// Each block's size is stored in the word before the block, because Realloc needs it.
const wordSize = 8

// Malloc allocates a block of at least size bytes. size may be 0. On failure, Malloc returns sbrk's error or ErrTooLarge.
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

// Free frees the block at p. If p is nil, Free does nothing.
func (h *Heap) Free(p unsafe.Pointer) {}

// Realloc resizes the block at p, and returns its address, which may have changed. The contents are kept, up to the smaller of
// the two sizes. If the block moves, the old block is freed. If p is nil, Realloc acts as Malloc does. On failure, the block at p
// is unchanged.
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

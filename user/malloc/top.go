package malloc

// This file moves the break. The allocator can extend or shrink its top range of memory only if the break is still where the
// allocator left it. Otherwise, other code has called sbrk, and that code's memory lies above the allocator's.
//
//	| blocks ... | fence | other code's   | blocks ... | fence |
//	                                                   ^       ^
//	                                                 h.top   the break

// ownsBreak reports whether the break is at the end of the allocator's memory.
func (h *Heap) ownsBreak() bool {
	brk, err := h.sbrk(0)
	return err == nil && brk == h.top.afterHeader()
}

// freeAtTop returns the size of the free block just below the top fence, or 0.
func (h *Heap) freeAtTop() uintptr {
	if !h.top.hasFreeBelow() {
		return 0
	}
	return h.top.below().size()
}

// onlyFreeSpaceFrom reports whether all the memory from b up to the break is free.
func (h *Heap) onlyFreeSpaceFrom(b block) bool {
	if !b.isUsed() {
		b = b.above()
	}
	return b == h.top && h.ownsBreak()
}

// grow raises the break just enough to leave a free block of need bytes at the top of the heap, and returns that block. If there
// is already a free block at the top, it must be smaller than need.
func (h *Heap) grow(need uintptr) (block, error) {
	brk, err := h.sbrk(0)
	if err != nil {
		return none, err
	}
	if brk != h.top.afterHeader() {
		return h.startStretch(brk, need)
	}

	missing := need - h.freeAtTop()
	if _, err := h.sbrk(int(missing)); err != nil {
		return none, err
	}
	b := h.top // the old fence becomes the header of the new block
	b.setSize(missing)
	h.putFence(b.above())
	return h.release(b), nil
}

// startStretch starts a new range of memory at brk, with one free block of need bytes. It is used when the heap is empty, or when
// other code has moved the break.
func (h *Heap) startStretch(brk, need uintptr) (block, error) {
	b := firstBlockFrom(brk)
	fence := b + block(need)
	if _, err := h.sbrk(int(fence.afterHeader() - brk)); err != nil {
		return none, err
	}
	b.create(need)
	h.putFence(fence)
	return h.release(b), nil
}

func (h *Heap) putFence(fence block) {
	fence.create(0)
	h.top = fence
}

// trim returns the free block at the top of the heap to the kernel, if the block is large. A small block is kept, to save system
// calls.
func (h *Heap) trim() {
	size := h.freeAtTop()
	if size <= KeepAtMost || !h.ownsBreak() {
		return
	}
	b := h.top.below()
	h.free.remove(b) // do this first, because the links are gone once the break is lowered
	if _, err := h.sbrk(-int(size)); err != nil {
		h.free.add(b)
		return
	}
	h.putFence(b)
}

package malloc

// The break moves here, and only if it is still where we left it can we carry
// on from our top, or give any back. Otherwise someone else's memory is above ours.
//
//	| blocks ... | fence | someone else's | blocks ... | fence |
//	                                                   ^       ^
//	                                                 h.top   the break

// ownsBreak reports whether the break is at the end of our memory.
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

// onlyFreeSpaceFrom reports whether nothing that is in use lies between b and the break.
func (h *Heap) onlyFreeSpaceFrom(b block) bool {
	if !b.isUsed() {
		b = b.above()
	}
	return b == h.top && h.ownsBreak()
}

// grow moves the break just far enough to have a free block of need bytes at
// the top, and returns that block. The one there now, if any, must be smaller.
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
	b := h.top // the old fence is the new memory's header
	b.setSize(missing)
	h.putFence(b.above())
	return h.release(b), nil
}

// startStretch makes a free block of need bytes at brk, where our memory does not reach.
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

// trim gives back the free block at the top, if it is large. A small one is kept, to save system calls.
func (h *Heap) trim() {
	size := h.freeAtTop()
	if size <= KeepAtMost || !h.ownsBreak() {
		return
	}
	b := h.top.below()
	h.free.remove(b) // now, while its links are still in our memory
	if _, err := h.sbrk(-int(size)); err != nil {
		h.free.add(b)
		return
	}
	h.putFence(b)
}

package malloc

// This file splits blocks and coalesces (merges) them. Two invariants hold between calls: a block is on a free list if and only
// if it is free, and no two free blocks are adjacent.

// take removes the free block b from its free list, and marks it as in use.
func (h *Heap) take(b block) {
	h.free.remove(b)
	b.markUsed()
}

// cut splits b, which is in use. It shrinks b to need bytes and frees the rest, unless the rest is too small to be a block.
func (h *Heap) cut(b block, need uintptr) {
	spare := b.size() - need
	if spare < minBlock {
		return
	}
	b.setSize(need)
	rest := b.above()
	rest.create(spare)
	h.release(rest)
}

// release frees b, coalesces it with any free neighbours, and returns the merged block.
func (h *Heap) release(b block) block {
	if above := b.above(); !above.isUsed() {
		h.free.remove(above)
		b.setSize(b.size() + above.size())
	}
	if b.hasFreeBelow() {
		below := b.below()
		h.free.remove(below)
		below.setSize(below.size() + b.size())
		b = below
	}
	b.markFree()
	h.free.add(b)
	return b
}

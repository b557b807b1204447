package malloc

// Blocks are cut up and joined here. Two rules hold between calls: a block is
// on a list just when it is free, and no two free blocks are neighbours.

// take puts the free block b to use.
func (h *Heap) take(b block) {
	h.free.remove(b)
	b.markUsed()
}

// cut shortens b, which is in use, to need bytes. It frees the rest, unless that is too little to be a block.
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

// release frees b, joins it to its free neighbours, and returns the whole.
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

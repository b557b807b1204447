package mm

import (
	"tidemark/mm/disk"
)

// The swap cache records the pages that are in RAM and in a swap slot at the same time. It has two uses:
//
//   - A page that was swapped in, and is still clean, can be evicted again without a write.
//   - A process whose PTE still holds the slot finds the frame that another process has read, and shares that frame.
//
//	parent's PTE ──r──> [frame] <── the swap cache ──> slot 7 <── child's PTE
//
// A frame in the swap cache is never mapped writable. So the first write to it causes a page fault, which removes
// the frame from the cache. The cache holds a reference to the slot, but none to the frame: a frame leaves
// the cache when it is freed. Linux has this in mm/swap_state.c.

// isInSwapCache reports whether f, which some PTE maps, is in the swap cache.
func (m *Memory) isInSwapCache(f Frame) bool {
	return f != m.zeroPage && m.frameTable[f].flags&inSwapCache != 0
}

// addToSwapCache records that slot holds the same page as f, or soon will. No PTE may allow a write to f.
func (m *Memory) addToSwapCache(f Frame, slot disk.Block) {
	m.frameTable[f].flags |= inSwapCache
	m.swapCache.Add(f, slot)
	m.slots.IncRef(slot)
}

// removeFromSwapCache must be called before the contents of f change. It does nothing if f is not in the cache.
func (m *Memory) removeFromSwapCache(f Frame) {
	if m.isInSwapCache(f) {
		m.slots.DecRef(m.swapCache.Slot(f))
		m.swapCache.Remove(f)
		m.frameTable[f].flags &^= inSwapCache | beingWritten
	}
}

// swapRoom returns about how many more pages could be evicted to swap.
func (m *Memory) swapRoom() Pages { return m.slots.FreeCount() + m.swapCache.Len() }

// freeCachedSlots shrinks the swap cache until n slots are free, if it can. Without it, a full swap disk
// would leave only the pages in the swap cache to be evicted, however recently they were used.
func (m *Memory) freeCachedSlots(n Pages) {
	if m.slots.FreeCount() >= n || m.swapCache.Len() == 0 {
		return
	}
	for f := range m.swapCache.Scan() {
		if m.slots.RefCount(m.swapCache.Slot(f)) == 1 {
			m.removeFromSwapCache(f)
		}
		if m.slots.FreeCount() >= n {
			return
		}
	}
}

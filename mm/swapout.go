package mm

import (
	"cmp"
	"slices"

	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
)

// Evicting a dirty page takes three steps, and programs keep running between them:
//
//  1. Make every PTE for the page read-only, and put the page in the swap cache with a new slot.
//  2. The disk writes the page to the slot. Programs can still read the page meanwhile.
//  3. The page is now clean. Replace each PTE with the slot, and free the frame.
//
// If a program writes to the page during step 2, its page fault removes the page from the swap cache, and step 3 skips
// the page. So does freeing the page. The disk may then write garbage, but to a slot that no PTE will ever hold.

// writeBatch starts writing the batch to swap.
func (ev *evictor) writeBatch() {
	m := ev.mem
	// Pages that are adjacent in memory get adjacent slots, so that one request can read them back.
	slices.SortFunc(ev.batch, func(a, b Frame) int {
		x, y := &m.frameTable[a], &m.frameTable[b]
		return cmp.Or(cmp.Compare(x.owner, y.owner), cmp.Compare(x.page, y.page))
	})
	rest := ev.batch
	for len(rest) > 0 {
		first, n := m.slots.Alloc(len(rest))
		ev.writeRun(first, rest[:n])
		rest = rest[n:]
	}
	ev.batch = ev.batch[:0]
}

// writeRun starts writing the pages in run to the newly allocated slots from first onward.
func (ev *evictor) writeRun(first disk.Block, run []Frame) {
	m := ev.mem
	for i, f := range run {
		slot := first + disk.Block(i)
		ev.writeProtect(f)
		m.addToSwapCache(f, slot)
		m.slots.DecRef(slot) // the reference from Alloc. The swap cache now has its own
		m.frameTable[f].flags |= beingWritten
	}
	m.startWrite(first, run)
}

// writeProtect makes every PTE that maps f read-only.
func (ev *evictor) writeProtect(f Frame) {
	for ref := range ev.mem.reverseMap(f) {
		if ref.pte.Has(pagetable.Writable) {
			ref.space.setPTE(ref.pte, ref.page, ref.pte.Without(pagetable.Writable|pagetable.Dirty))
			ref.space.tlb.Flush()
		}
	}
}

// finishWrite evicts the pages that have been written to n slots from first onward. If the write failed, they stay in RAM.
func (ev *evictor) finishWrite(first disk.Block, n int, ok bool) {
	m := ev.mem
	for i := n - 1; i >= 0; i-- { // backward, so that the frames are allocated again in order
		f, isUnchanged := m.swapCache.Frame(first + disk.Block(i))
		if !isUnchanged {
			continue
		}
		if !ok {
			m.removeFromSwapCache(f)
			continue
		}
		m.counts.SwapOuts++
		m.frameTable[f].flags &^= beingWritten
		if !m.isPinnedOrLocked(f) {
			ev.evictClean(f)
		}
	}
}

// evictClean frees f, whose page is also in a swap slot or on a boot disk.
func (ev *evictor) evictClean(f Frame) {
	m := ev.mem
	var evicted PTE // for a page on a boot disk, an empty PTE
	if m.isInSwapCache(f) {
		evicted = pagetable.ForSlot(m.swapCache.Slot(f))
	}
	if m.isPrivate(f) {
		ev.evictPrivatePage(f, evicted)
	} else {
		ev.evictObjectPage(f, evicted)
	}
}

// evictPrivatePage replaces each PTE that maps f with evicted. Each exchanges its reference to the frame for one to the slot.
func (ev *evictor) evictPrivatePage(f Frame, evicted PTE) {
	m := ev.mem
	var last pteRef // any one of them will do, for the trace
	count := 0
	for ref := range m.reverseMap(f) {
		ref.space.setPTE(ref.pte, ref.page, evicted)
		ref.space.tlb.Flush()
		m.slots.IncRef(evicted.Slot())
		last = ref
		count++
	}
	for range count {
		m.decRef(f)
	}
	m.traceEvict(f, last.space.id, last.page, evicted)
}

// evictObjectPage unmaps f, and replaces the object's own PTE with evicted. Only the object then knows where the page is.
func (ev *evictor) evictObjectPage(f Frame, evicted PTE) {
	m := ev.mem
	desc := m.frameTable[f]
	m.unmapEverywhere(f)
	*m.objects.get(desc.owner).pages.Lookup(desc.page) = evicted
	if evicted != 0 {
		m.slots.IncRef(evicted.Slot())
	}
	m.decRef(f)
	m.traceEvict(f, 0, desc.page, evicted)
}

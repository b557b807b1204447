package mm

import (
	"cmp"
	"slices"

	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
)

// A page goes to swap in three steps: unmap it, write it, and free its frame.
// In any other order, a program on another CPU could store into a page
// whose old bytes were already on the disk, and that store would be lost.

// An unmapping is a mapping that has been taken away, and what its entry was.
type unmapping struct {
	mapping
	was Entry
}

// writeBatch writes the batch to swap and frees its frames.
func (v *evictor) writeBatch() {
	m := v.mem
	// Neighbours in memory become neighbours on the disk, and can come back in one read.
	slices.SortFunc(v.batch, func(a, b Frame) int {
		x, y := &m.frameTable[a], &m.frameTable[b]
		return cmp.Or(cmp.Compare(x.owner, y.owner), cmp.Compare(x.page, y.page))
	})
	rest := v.batch
	for len(rest) > 0 {
		first, n := m.slots.Take(len(rest))
		v.writeRun(first, rest[:n])
		rest = rest[n:]
	}
	v.batch = v.batch[:0]
}

// writeRun moves the pages in run to the slots from first on. If the disk refuses them, they stay.
func (v *evictor) writeRun(first disk.Block, run []Frame) {
	m := v.mem
	v.unmapped = v.unmapped[:0]
	for i, f := range run {
		v.unmap(f, first+disk.Block(i))
	}

	err := m.swapDisk.Write(first, run)
	if err != nil {
		m.counts.WriteErrors += uint64(len(run))
		for _, at := range v.unmapped {
			at.space.setEntry(at.entry, at.page, at.was)
		}
	}

	for i, f := range slices.Backward(run) { // so that the frames are taken again in order
		slot := first + disk.Block(i)
		if err == nil {
			v.free(f, slot)
			m.counts.SwapOuts++
		}
		m.slots.Drop(slot) // the reference from Take; the entries now have their own
	}
}

// unmap puts f out of every program's reach. Its page is on its way to slot.
func (v *evictor) unmap(f Frame, slot disk.Block) {
	if !v.mem.isPrivate(f) {
		v.mem.unmapEverywhere(f)
		return
	}
	for at := range v.mem.mappingsOf(f) {
		v.unmapped = append(v.unmapped, unmapping{mapping: at, was: *at.entry})
		at.space.setEntry(at.entry, at.page, pagetable.ForSlot(slot))
		at.space.tlb.Flush()
	}
}

// free frees f, whose page is now in slot.
func (v *evictor) free(f Frame, slot disk.Block) {
	if v.mem.isPrivate(f) {
		v.freePrivatePage(f, slot)
	} else {
		v.freeObjectPage(f, pagetable.ForSlot(slot))
	}
}

// freePrivatePage has each entry that mapped f trade its reference to the frame for one to the slot.
func (v *evictor) freePrivatePage(f Frame, slot disk.Block) {
	m := v.mem
	var last unmapping // any one of them will do, for the trace
	for _, at := range v.unmapped {
		if at.was.Frame() == f {
			last = at
			m.slots.Hold(slot)
			m.release(f)
		}
	}
	m.traceEvict(f, last.space.id, last.page, pagetable.ForSlot(slot))
}

// freeObjectPage leaves only the object knowing where the page is: in the slot that to names, or on a boot disk if to is 0.
func (v *evictor) freeObjectPage(f Frame, to Entry) {
	m := v.mem
	row := m.frameTable[f]
	*m.objects.get(row.owner).pages.Lookup(row.page) = to
	if to != 0 {
		m.slots.Hold(to.Slot())
	}
	m.release(f)
	m.traceEvict(f, 0, row.page, to)
}

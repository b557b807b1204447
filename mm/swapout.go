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

// A removedPTE is a mapping that has been taken away, and what its PTE was.
type removedPTE struct {
	pteRef
	old PTE
}

// writeBatch writes the batch to swap and frees its frames.
func (ev *evictor) writeBatch() {
	m := ev.mem
	// Neighbours in memory become neighbours on the disk, and can come back in one read.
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

// writeRun moves the pages in run to the slots from first on. If the disk refuses them, they stay.
func (ev *evictor) writeRun(first disk.Block, run []Frame) {
	m := ev.mem
	ev.removed = ev.removed[:0]
	for i, f := range run {
		ev.unmap(f, first+disk.Block(i))
	}

	err := m.swapDisk.Write(first, run)
	if err != nil {
		m.counts.WriteErrors += uint64(len(run))
		for _, ref := range ev.removed {
			ref.space.setPTE(ref.pte, ref.page, ref.old)
		}
	}

	for i, f := range slices.Backward(run) { // so that the frames are taken again in order
		slot := first + disk.Block(i)
		if err == nil {
			ev.free(f, slot)
			m.counts.SwapOuts++
		}
		m.slots.DecRef(slot) // the reference from Take; the PTEs now have their own
	}
}

// unmap puts f out of every program's reach. Its page is on its way to slot.
func (ev *evictor) unmap(f Frame, slot disk.Block) {
	if !ev.mem.isPrivate(f) {
		ev.mem.unmapEverywhere(f)
		return
	}
	for ref := range ev.mem.reverseMap(f) {
		ev.removed = append(ev.removed, removedPTE{pteRef: ref, old: *ref.pte})
		ref.space.setPTE(ref.pte, ref.page, pagetable.ForSlot(slot))
		ref.space.tlb.Flush()
	}
}

// free frees f, whose page is now in slot.
func (ev *evictor) free(f Frame, slot disk.Block) {
	if ev.mem.isPrivate(f) {
		ev.freePrivatePage(f, slot)
	} else {
		ev.freeObjectPage(f, pagetable.ForSlot(slot))
	}
}

// freePrivatePage has each PTE that mapped f trade its reference to the frame for one to the slot.
func (ev *evictor) freePrivatePage(f Frame, slot disk.Block) {
	m := ev.mem
	var last removedPTE // any one of them will do, for the trace
	for _, ref := range ev.removed {
		if ref.old.Frame() == f {
			last = ref
			m.slots.IncRef(slot)
			m.decRef(f)
		}
	}
	m.traceEvict(f, last.space.id, last.page, pagetable.ForSlot(slot))
}

// freeObjectPage leaves only the object knowing where the page is: in the slot that to names, or on a boot disk if to is 0.
func (ev *evictor) freeObjectPage(f Frame, to PTE) {
	m := ev.mem
	desc := m.frameTable[f]
	*m.objects.get(desc.owner).pages.Lookup(desc.page) = to
	if to != 0 {
		m.slots.IncRef(to.Slot())
	}
	m.decRef(f)
	m.traceEvict(f, 0, desc.page, to)
}

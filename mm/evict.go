package mm

import (
	"cmp"
	"slices"

	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
	"tidemark/mm/swap"
)

// An evictor frees frames by moving their pages out of RAM. The policy chooses
// them, and they go to swap in batches. swapin.go brings them back.
//
//	before:  entry ──> [frame]          after:  entry ──> slot 7, on the disk
type evictor struct {
	mem    *Memory
	policy swap.Policy
	batch  []Frame // chosen, and not yet written
}

func (v *evictor) init(m *Memory) {
	v.mem = m
	v.policy = swap.NewClock(m.frames.Usable())
	v.batch = make([]Frame, 0, disk.MaxRequest)
}

func (v *evictor) arrived(f Frame) { v.policy.Arrived(f) }

// makeRoom evicts a batch of pages, when no frame is free. If the disk refuses
// them they stay in RAM, and it tries again with other pages and other slots.
//
// It reports false if memory has run out, or so nearly that programs would do
// nothing but take the last few frames from each other. Under commit.Strict the
// reserve keeps that from happening.
func (v *evictor) makeRoom() bool {
	const attempts = 8
	wanted := v.mem.pagesPerRequest()
	for range attempts {
		chosen := v.choose(wanted)
		v.writeBatch()
		if chosen == 0 || v.mem.frames.Free() > 0 {
			return chosen > wanted/4
		}
	}
	return false
}

// choose asks the policy for up to n victims, and returns how many it got.
func (v *evictor) choose(n int) int {
	chosen := 0
	for chosen < n {
		f, ok := v.policy.Victim(v)
		if !ok {
			break
		}
		v.mem.traceHand(f)
		v.add(f)
		chosen++
	}
	return chosen
}

// Evictable implements swap.Frames.
func (v *evictor) Evictable(f Frame) bool {
	m := v.mem
	if m.frames.Refs(f) == 0 {
		return false
	}
	if use := m.frameTable[f].use; use != PrivatePage && use != ObjectPage {
		return false
	}
	if m.mustStay(f) {
		return false
	}
	if m.isOnBootDisk(f) {
		return true
	}
	return Pages(len(v.batch)) < m.slots.Free() && !slices.Contains(v.batch, f)
}

// WasUsed implements swap.Frames. A page was used if any entry that maps it says so.
func (v *evictor) WasUsed(f Frame) bool {
	row := &v.mem.frameTable[f]
	used := row.touched
	row.touched = false
	for at := range v.mem.mappingsOf(f) {
		if at.entry.Has(pagetable.Accessed) {
			used = true
			*at.entry = at.entry.Without(pagetable.Accessed)
			at.space.tlb.Forget(at.page) // the CPU sets the bit only when it fills the TLB
		}
	}
	if used {
		v.mem.traceChance(f)
	}
	return used
}

// add puts f in the batch. A page that can be read again from a boot disk needs no slot, and goes at once.
func (v *evictor) add(f Frame) {
	if v.mem.isOnBootDisk(f) {
		v.evict(f, 0)
		return
	}
	v.batch = append(v.batch, f)
}

// writeBatch writes the batch to swap and frees its frames.
func (v *evictor) writeBatch() {
	m := v.mem
	// Neighbours in memory become neighbours on the disk, and can come back in one read.
	slices.SortFunc(v.batch, func(a, b Frame) int {
		x, y := &m.frameTable[a], &m.frameTable[b]
		if x.owner != y.owner {
			return cmp.Compare(x.owner, y.owner)
		}
		return cmp.Compare(x.page, y.page)
	})
	rest := v.batch
	for len(rest) > 0 {
		first, n := m.slots.Take(len(rest))
		v.writeRun(first, rest[:n])
		rest = rest[n:]
	}
	v.batch = v.batch[:0]
}

// writeRun moves the pages in run to the slots from first on. They are unmapped
// after the write, which is safe only because no program runs meanwhile.
func (v *evictor) writeRun(first disk.Block, run []Frame) {
	m := v.mem
	err := m.swapDisk.Write(first, run)
	for i, f := range slices.Backward(run) { // so that the frames are taken again in order
		slot := first + disk.Block(i)
		if err == nil {
			v.evict(f, pagetable.ForSlot(slot))
			m.counts.SwapOuts++
		} else {
			m.counts.WriteErrors++
		}
		m.slots.Drop(slot) // the reference from Take; the entries now have their own
	}
}

// evict frees f. Its page is now in the slot that to names, or on a boot disk if to is 0.
func (v *evictor) evict(f Frame, to Entry) {
	if v.mem.isPrivate(f) {
		v.evictPrivate(f, to)
	} else {
		v.evictFromObject(f, to)
	}
}

// evictPrivate has each entry trade its reference to the frame for one to the slot.
func (v *evictor) evictPrivate(f Frame, to Entry) {
	m := v.mem
	var last mapping // any one of them will do, for the trace
	for at := range m.mappingsOf(f) {
		last = at
		at.space.setEntry(at.entry, at.page, to)
		at.space.tlb.Flush()
		m.slots.Hold(to.Slot())
		m.release(f)
	}
	m.traceEvict(f, last.space.id, last.page, to)
}

// evictFromObject leaves only the object knowing where the page is.
func (v *evictor) evictFromObject(f Frame, to Entry) {
	m := v.mem
	m.unmapEverywhere(f)
	row := m.frameTable[f]
	*m.objects.get(row.owner).pages.Lookup(row.page) = to
	if to != 0 {
		m.slots.Hold(to.Slot())
	}
	m.release(f)
	m.traceEvict(f, 0, row.page, to)
}

// pageOut evicts the resident pages of s in r now, as far as there is swap for them.
func (v *evictor) pageOut(s *Space, r Range) {
	for _, e := range s.tables.Entries(r) {
		if !e.Has(pagetable.Present) || e.Frame() == v.mem.zero || !v.Evictable(e.Frame()) {
			continue
		}
		v.add(e.Frame())
		if len(v.batch) == disk.MaxRequest {
			v.writeBatch()
		}
	}
	v.writeBatch()
}

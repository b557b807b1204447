package mm

import (
	"slices"

	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
	"tidemark/mm/swap"
)

// An evictor frees frames by moving their pages out of RAM. The policy chooses
// them, and swapout.go writes them to swap in batches. swapin.go brings them back.
//
//	before:  entry ──> [frame]          after:  entry ──> slot 7, on the disk
type evictor struct {
	mem    *Memory
	policy swap.Policy
	batch  []Frame // chosen, and not yet written

	unmapped []unmapping // the private entries that mapped the frames now being written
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
			at.entry.Unmark(pagetable.Accessed)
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
		v.mem.unmapEverywhere(f)
		v.freeObjectPage(f, 0)
		return
	}
	v.batch = append(v.batch, f)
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

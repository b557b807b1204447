package mm

import (
	"slices"

	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
	"tidemark/mm/swap"
)

// An evictor frees frames by evicting their pages from RAM. The replacement policy chooses the pages, swapout.go writes them
// to swap in batches, and swapin.go reads them back. Linux does this in mm/vmscan.c, and xv6 has no swap.
//
//	before:  PTE ──> [frame]          after:  PTE ──> slot 7, on the disk
type evictor struct {
	mem    *Memory
	policy swap.Policy
	batch  []Frame // victims that have been chosen, and not yet written

	removed []removedPTE // the private PTEs that mapped the frames now being written
}

func (ev *evictor) init(m *Memory) {
	ev.mem = m
	ev.policy = swap.NewClock(m.frames.Usable())
	ev.batch = make([]Frame, 0, disk.MaxRequest)
}

func (ev *evictor) arrived(f Frame) { ev.policy.Arrived(f) }

// reclaim evicts a batch of pages. If the disk fails to write them, they stay in RAM, and it tries again with
// other pages and other slots.
//
// It reports false if memory has run out, or so nearly that programs would only thrash. Under commit.Strict,
// the reserve prevents that.
func (ev *evictor) reclaim() bool {
	const attempts = 8
	wanted := ev.mem.pagesPerRequest()
	for range attempts {
		chosen := ev.choose(wanted)
		ev.writeBatch()
		if chosen == 0 || ev.mem.frames.FreeCount() > 0 {
			return chosen > wanted/4
		}
	}
	return false
}

// choose asks the policy for up to n victims, and returns how many it got.
func (ev *evictor) choose(n int) int {
	chosen := 0
	for chosen < n {
		f, ok := ev.policy.Victim(ev)
		if !ok {
			break
		}
		ev.mem.traceHand(f)
		ev.add(f)
		chosen++
	}
	return chosen
}

// Evictable implements swap.Frames.
func (ev *evictor) Evictable(f Frame) bool {
	m := ev.mem
	if m.frames.RefCount(f) == 0 {
		return false
	}
	if use := m.frameTable[f].use; use != PrivatePage && use != ObjectPage {
		return false
	}
	if m.isPinnedOrLocked(f) {
		return false
	}
	if m.isOnBootDisk(f) {
		return true
	}
	return Pages(len(ev.batch)) < m.slots.FreeCount() && !slices.Contains(ev.batch, f)
}

// TestAndClearAccessed implements swap.Frames. A page was accessed if any PTE that maps it has the accessed bit.
func (ev *evictor) TestAndClearAccessed(f Frame) bool {
	desc := &ev.mem.frameTable[f]
	used := desc.referenced
	desc.referenced = false
	for ref := range ev.mem.reverseMap(f) {
		if ref.pte.Has(pagetable.Accessed) {
			used = true
			ref.pte.AtomicClear(pagetable.Accessed)
			ref.space.tlb.Invalidate(ref.page) // the CPU sets the bit only when it loads the PTE into the TLB
		}
	}
	if used {
		ev.mem.traceAccessedCleared(f)
	}
	return used
}

// add puts f in the batch. A page that can be read again from a boot disk needs no slot, and is evicted at once.
func (ev *evictor) add(f Frame) {
	if ev.mem.isOnBootDisk(f) {
		ev.mem.unmapEverywhere(f)
		ev.freeObjectPage(f, 0)
		return
	}
	ev.batch = append(ev.batch, f)
}

// pageOut evicts the resident pages of s in r now, as long as there is swap for them.
func (ev *evictor) pageOut(s *AddressSpace, r Range) {
	for _, pte := range s.tables.PTEs(r) {
		if !pte.Has(pagetable.Present) || pte.Frame() == ev.mem.zeroPage || !ev.Evictable(pte.Frame()) {
			continue
		}
		ev.add(pte.Frame())
		if len(ev.batch) == disk.MaxRequest {
			ev.writeBatch()
		}
	}
	ev.writeBatch()
}

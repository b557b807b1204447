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
}

func (ev *evictor) init(m *Memory) {
	ev.mem = m
	ev.policy = swap.NewClock(m.frames.Usable())
	ev.batch = make([]Frame, 0, disk.MaxRequest)
}

func (ev *evictor) arrived(f Frame) { ev.policy.Arrived(f) }

// evictBatch chooses a batch of victims, and returns how many. It evicts the clean ones at once, and starts writing the others.
func (ev *evictor) evictBatch() int {
	chosen := ev.choose(ev.mem.pagesPerRequest())
	ev.writeBatch()
	return chosen
}

// reclaim evicts a batch of pages, and waits for the disk. If the disk fails to write the pages, they stay in RAM,
// and reclaim tries again with other pages and other slots.
//
// It reports false if memory has run out, or so nearly that programs would only thrash. Under commit.Strict,
// the reserve prevents that.
func (ev *evictor) reclaim() bool {
	const attempts = 8
	m := ev.mem
	for range attempts {
		chosen := ev.evictBatch()
		m.waitForWrites()
		if chosen == 0 || m.frames.FreeCount() > 0 {
			return chosen > m.pagesPerRequest()/4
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
	if m.isPinnedOrLocked(f) || m.frameTable[f].flags&beingWritten != 0 {
		return false
	}
	if ev.isClean(f) {
		return true
	}
	return Pages(len(ev.batch)) < m.slots.FreeCount() && !slices.Contains(ev.batch, f)
}

// TestAndClearAccessed implements swap.Frames. A page was accessed if any PTE that maps it has the accessed bit.
func (ev *evictor) TestAndClearAccessed(f Frame) bool {
	desc := &ev.mem.frameTable[f]
	used := desc.flags&referenced != 0
	desc.flags &^= referenced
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

// isClean reports whether some disk already has the contents of f.
func (ev *evictor) isClean(f Frame) bool { return ev.mem.isInSwapCache(f) || ev.mem.isOnBootDisk(f) }

// add evicts f at once if it is clean, and otherwise puts it in the batch.
func (ev *evictor) add(f Frame) {
	if ev.isClean(f) {
		ev.evictClean(f)
		return
	}
	ev.batch = append(ev.batch, f)
}

// pageOut starts evicting the resident pages of s in r, as long as there is swap for them. There are at most disk.MaxRequest.
func (ev *evictor) pageOut(s *AddressSpace, r Range) {
	for _, pte := range s.tables.PTEs(r) {
		if !pte.Has(pagetable.Present) || pte.Frame() == ev.mem.zeroPage || !ev.Evictable(pte.Frame()) {
			continue
		}
		ev.add(pte.Frame())
	}
	ev.writeBatch()
}

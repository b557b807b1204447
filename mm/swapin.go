package mm

import (
	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A swapInHistory detects sequential access, for which it is worth reading ahead.
type swapInHistory struct {
	next Addr // the page after the last one that was swapped in
}

// swapIn handles a page fault on a private page whose PTE holds a swap slot. reg is the page's region.
// It usually starts a read, and fails with ErrWait. Linux calls this do_swap_page.
func (s *AddressSpace) swapIn(reg *region.Region, page Addr, pte *PTE, access Perm) (FaultKind, error) {
	m := s.mem
	slot := pte.Slot()
	if f, isCached := m.swapCache.Frame(slot); isCached {
		return FromSwapCache, s.mapCachedPage(reg, page, pte, f)
	}
	wanted := 1
	if page == s.swapIns.next {
		wanted = m.runInSwap(&s.tables, Range{Start: page, End: reg.End}, slot)
	}
	return SwappedIn, m.startRead(m.swapDisk, slot, wanted, readTarget{space: s, page: page, access: access})
}

// finishSwapIn maps f, which has just been read from slot, if s still has that slot at page.
func (s *AddressSpace) finishSwapIn(page Addr, slot disk.Block, f Frame, access Perm) {
	m := s.mem
	if s.refs == 0 { // the process has exited, or called exec
		return
	}
	pte := s.tables.Lookup(page)
	if pte == nil || *pte != pagetable.ForSlot(slot) { // another thread has unmapped or moved the page
		return
	}
	if access != Write { // a page that is about to be written would leave the swap cache at once
		m.addToSwapCache(f, slot)
	}
	s.mapPrivate(s.regions.At(page), page, pte, f)
	m.slots.DecRef(slot)
	m.counts.SwapIns++
	s.swapIns.next = page + PageSize
}

// mapCachedPage handles a page fault on a page that another address space has already read from the same slot, into cached.
func (s *AddressSpace) mapCachedPage(reg *region.Region, page Addr, pte *PTE, cached Frame) error {
	m := s.mem
	slot := pte.Slot()
	if m.frameTable[cached].page == page {
		m.frames.IncRef(cached)
		s.setPTE(pte, page, s.pteFor(reg, cached))
	} else {
		// One of them has moved the page with mremap. The reverse map allows a private frame only one address.
		duplicate, err := m.allocateWithPinned(cached)
		if err != nil {
			return err
		}
		frame.Copy(m.ram.Bytes(duplicate)[:], m.ram.Bytes(cached)[:])
		s.mapPrivate(reg, page, pte, duplicate)
	}
	m.slots.DecRef(slot)
	return nil
}

// runInSwap returns how many pages at the start of r are in the slots from slot onward, and not in the swap cache.
// One request can read them all.
func (m *Memory) runInSwap(tree *pagetable.Tree, r Range, slot disk.Block) int {
	n := 0
	for page := r.Start; page < r.End && n < disk.MaxRequest; page += PageSize {
		pte := tree.Lookup(page)
		if pte == nil || *pte != pagetable.ForSlot(slot) {
			break
		}
		if _, isCached := m.swapCache.Frame(slot); isCached {
			break
		}
		n++
		slot++
	}
	return n
}

// swapIn starts reading o's page at offset, which is in slot, and fails with ErrWait or ErrNoFrames.
// Only o refers to that slot, so the page cannot be in the swap cache.
func (o *Object) swapIn(offset Addr, slot disk.Block) error {
	m := o.mem
	wanted := 1
	if offset == o.swapIns.next {
		wanted = m.runInSwap(&o.pages, Range{Start: offset, End: Addr(o.size)}, slot)
	}
	return m.startRead(m.swapDisk, slot, wanted, readTarget{object: o, page: offset})
}

// finishSwapIn makes f, which has just been read from slot, hold o's page at offset.
func (o *Object) finishSwapIn(offset Addr, slot disk.Block, f Frame) {
	m := o.mem
	if pte := o.pages.Lookup(offset); pte == nil || *pte != pagetable.ForSlot(slot) { // the object has been truncated or freed
		return
	}
	m.addToSwapCache(f, slot)
	o.addPage(offset, f)
	m.slots.DecRef(slot)
	m.counts.SwapIns++
	o.swapIns.next = offset + PageSize
}

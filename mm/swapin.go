package mm

import (
	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A swapInHistory lets an address space notice that its faults are going through memory in order.
type swapInHistory struct {
	next Addr // the page after the last one that came back
}

// swapIn brings back the private page, in the region reg, whose PTE pte is swapped.
// Each sharer of a slot reads its own copy, for which it was charged.
func (s *AddressSpace) swapIn(reg *region.Region, page Addr, pte *PTE) error {
	m := s.mem
	slot := pte.Slot()
	wanted := 1
	if page == s.swapIns.next {
		wanted = s.runInSwap(reg, page, slot)
	}
	frames, err := m.readPages(m.swapDisk, slot, wanted)
	if err != nil {
		return err
	}
	for _, f := range frames {
		s.mapPrivate(reg, page, s.tables.Lookup(page), f)
		m.slots.DecRef(slot)
		m.counts.SwapIns++
		page += PageSize
		slot++
	}
	s.swapIns.next = page
	return nil
}

// runInSwap returns how many pages of reg, from page on, are in the slots from slot on. One request can read them all.
func (s *AddressSpace) runInSwap(reg *region.Region, page Addr, slot disk.Block) int {
	n := 0
	for n < disk.MaxRequest && page < reg.End {
		pte := s.tables.Lookup(page)
		if pte == nil || *pte != pagetable.ForSlot(slot) {
			break
		}
		n++
		page += PageSize
		slot++
	}
	return n
}

// swapIn brings back o's page at offset, which is in slot.
func (o *Object) swapIn(offset Addr, slot disk.Block) error {
	m := o.mem
	frames, err := m.readPages(m.swapDisk, slot, 1)
	if err != nil {
		return err
	}
	o.addPage(offset, frames[0])
	m.slots.DecRef(slot)
	m.counts.SwapIns++
	return nil
}

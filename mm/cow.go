package mm

import (
	"tidemark/mm/frame"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// Copy-on-write (COW). Most children call exec soon after fork, and so never need a copy of their parent's memory.
// fork therefore copies only the PTEs. Parent and child map the same frames read-only, and a page is copied only
// when one of them writes to it.
//
//	after fork                              after the child writes
//	parent ──r──┐                           parent ──r───> [frame, 1 reference]
//	            ├──> [frame, 2 references]
//	child  ──r──┘                           child  ──rw──> [copy, 1 reference]

// copyPTEs gives child the same pages as s. child already has the same regions, and no pages. If copyPTEs fails, s is
// unharmed, and the caller destroys child. Linux calls this copy_page_range, and xv6 calls it uvmcopy.
func (s *AddressSpace) copyPTEs(child *AddressSpace) error { return s.copyPTERange(child, userSpace) }

func (s *AddressSpace) copyPTERange(child *AddressSpace, r Range) error {
	defer s.tlb.Flush()
	for page, pte := range s.tables.PTEs(r) {
		childPTE, err := child.tables.Walk(page)
		if err != nil {
			return err
		}
		// Read pte only now. Allocating the child's page table may have evicted this page.
		s.sharePage(page, pte)
		child.setPTE(childPTE, page, *pte)
	}
	return nil
}

// sharePage prepares pte, the PTE for page, to be copied into another address space. A memory object's frame and the zero page
// need no preparation, because PTEs do not count as references to them.
func (s *AddressSpace) sharePage(page Addr, pte *PTE) {
	m := s.mem
	switch {
	case pte.Has(pagetable.Swapped):
		m.slots.IncRef(pte.Slot())
	case pte.Has(pagetable.Present) && m.isPrivate(pte.Frame()):
		m.frames.IncRef(pte.Frame())
		if pte.Has(pagetable.Writable) {
			s.setPTE(pte, page, pte.Without(pagetable.Writable))
		}
	}
}

// mayWriteInPlace reports whether f is a private page with only one reference. If so, a write to it needs no copy.
func (m *Memory) mayWriteInPlace(f Frame) bool {
	return m.isPrivate(f) && m.frames.RefCount(f) == 1
}

// copyOnWrite makes pte map a frame that no other address space shares. pte is the present PTE for page, in the private region
// reg. If copyOnWrite fails, nothing changes. Linux calls this do_wp_page.
func (s *AddressSpace) copyOnWrite(reg *region.Region, page Addr, pte *PTE) (FaultKind, error) {
	m := s.mem
	old := pte.Frame()
	if m.mayWriteInPlace(old) { // the other references have gone, so no copy is needed
		s.setPTE(pte, page, s.pteFor(reg, old))
		s.tlb.Flush()
		return Reused, nil
	}

	f, err := m.allocateWithPinned(old)
	if err != nil {
		return 0, err
	}
	frame.Copy(m.ram.Bytes(f)[:], m.ram.Bytes(old)[:])
	s.mapPrivate(reg, page, pte, f)
	s.tlb.Flush()
	if m.isPrivate(old) {
		m.decRef(old)
	}
	return Copied, nil
}

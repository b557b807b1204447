package mm

import (
	"tidemark/mm/frame"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// Copy-on-write. Most children throw their copy of memory away at once, so fork
// copies only the entries. Both sides map the same frames, read-only, and a page
// is copied when somebody writes to it.
//
//	after fork                              after the child writes
//	parent ──r──┐                           parent ──r───> [frame, 1 reference]
//	            ├──> [frame, 2 references]
//	child  ──r──┘                           child  ──rw──> [copy, 1 reference]

// copyPTEs gives child, which has the same regions as s and no pages, the pages of s.
// If it fails, s is still whole, and the caller destroys child.
func (s *AddressSpace) copyPTEs(child *AddressSpace) error { return s.copyPTERange(child, userSpace) }

func (s *AddressSpace) copyPTERange(child *AddressSpace, r Range) error {
	defer s.tlb.Flush()
	for page, pte := range s.tables.PTEs(r) {
		childPTE, err := child.tables.Walk(page)
		if err != nil {
			return err
		}
		// Look at e only now: making room for the child's table may have evicted this very page.
		s.sharePage(page, pte)
		child.setPTE(childPTE, page, *pte)
	}
	return nil
}

// sharePage readies e, the entry for page, for being copied into another space.
// An object's frame and the frame of zeros need nothing, since entries are not references to those.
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

// mayWriteInPlace reports whether a private region that maps f has it to itself, so that a write need not fault.
func (m *Memory) mayWriteInPlace(f Frame) bool {
	return m.isPrivate(f) && m.frames.RefCount(f) == 1
}

// copyOnWrite makes the present entry e, for page in the private region g, map a frame that is s's alone.
// If it fails, nothing changes.
func (s *AddressSpace) copyOnWrite(reg *region.Region, page Addr, pte *PTE) (FaultKind, error) {
	m := s.mem
	old := pte.Frame()
	if m.mayWriteInPlace(old) { // everyone else has let go of it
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

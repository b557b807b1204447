package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// This is the stand-in for the cow lab: see labs/cow.md. A fork copies every private page at once.

// copyPTEs gives child, which has the same regions as s and no pages, the pages of s.
// If it fails, s is still whole, and the caller destroys child.
func (s *AddressSpace) copyPTEs(child *AddressSpace) error {
	for page, theirs := range s.tables.PTEs(userSpace) {
		ours, err := child.tables.Walk(page)
		if err != nil {
			return err
		}
		if *theirs == 0 || theirs.Has(pagetable.Present) && !s.mem.isPrivate(theirs.Frame()) {
			continue // the child can find that page for itself, when it faults
		}
		if _, err := s.makePresent(s.regions.At(page), page, theirs, Read); err != nil {
			return err
		}
		if err := child.mapCopy(child.regions.At(page), page, ours, theirs.Frame()); err != nil {
			return err
		}
	}
	return nil
}

// mayWriteInPlace reports whether a private region that maps f may have a writable entry for it.
func (m *Memory) mayWriteInPlace(f Frame) bool {
	return m.isPrivate(f)
}

// copyOnWrite makes the present entry e, for page in the private region g, writable, with a frame that is s's alone.
// If it fails, nothing changes. Here it meets only the frames of files.
func (s *AddressSpace) copyOnWrite(reg *region.Region, page Addr, pte *PTE) (FaultKind, error) {
	return Copied, s.mapCopy(reg, page, pte, pte.Frame())
}

func (s *AddressSpace) mapCopy(reg *region.Region, page Addr, pte *PTE, original Frame) error {
	duplicate, err := s.mem.allocateWithPinned(original)
	if err != nil {
		return err
	}
	*s.mem.ram.Bytes(duplicate) = *s.mem.ram.Bytes(original)
	s.mapPrivate(reg, page, pte, duplicate)
	s.tlb.Flush()
	return nil
}

package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// This is the starter code for the cow lab: see labs/cow.md. fork copies every private page at once, as xv6 does.

// copyPTEs gives child the same pages as s. child already has the same regions, and no pages. If copyPTEs fails, s is
// unharmed, and the caller destroys child. Linux calls this copy_page_range, and xv6 calls it uvmcopy.
func (s *AddressSpace) copyPTEs(child *AddressSpace) error {
	for page, theirs := range s.tables.PTEs(userSpace) {
		ours, err := child.tables.Walk(page)
		if err != nil {
			return err
		}
		if *theirs == 0 || theirs.Has(pagetable.Present) && !s.mem.isPrivate(theirs.Frame()) {
			continue // the child will find that page itself, at a page fault
		}
		err = s.mem.synchronously(func() error { // the page may be in swap
			_, err := s.makePresent(s.regions.At(page), page, theirs, Read)
			return err
		})
		if err != nil {
			return err
		}
		if err := child.mapCopy(child.regions.At(page), page, ours, theirs.Frame()); err != nil {
			return err
		}
	}
	return nil
}

// mayWriteInPlace reports whether a private region that maps f may have a writable PTE for it.
func (m *Memory) mayWriteInPlace(f Frame) bool {
	return m.isPrivate(f)
}

// copyOnWrite makes pte writable, and makes it map a frame that no other address space shares. pte is the
// present PTE for page, in the private region reg. If copyOnWrite fails, nothing changes. In the starter
// code it sees only the frames of files.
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

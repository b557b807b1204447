package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A FaultKind says how a page fault was handled.
type FaultKind uint8

// The kinds of page fault.
const (
	Spurious       FaultKind = iota // the PTE already allowed the access
	ZeroFilled                      // the first write to a page got a new frame, filled with zeros
	ZeroPageMapped                  // a read of a page that was never written mapped the zero page
	FromPageCache                   // a page of a file or of shared memory was already in RAM, and was mapped
	FromDisk                        // such a page was read from the disk, and mapped
	SwappedIn                       // a private page was read back from swap
	Copied                          // a write to a shared frame got its own copy: copy-on-write
	Reused                          // a write to a frame that is no longer shared needed no copy

	faultKinds // the number of kinds
)

// Fault handles a page fault: it makes the page at addr ready for an access that the CPU refused. access is one of Read, Write
// and Exec. Linux calls this handle_mm_fault, and xv6 vmfault.
func (s *AddressSpace) Fault(addr Addr, access Perm) (FaultKind, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.fault(addr, access)
}

func (s *AddressSpace) fault(addr Addr, access Perm) (FaultKind, error) {
	// Find the region. If no region allows this access, the program gets SIGSEGV.
	page := addr.PageDown()
	reg, err := s.regionFor(page, access)
	if err != nil {
		return 0, err
	}

	// Find the page's PTE. The pointer stays valid from here on, because eviction never frees a page table.
	pte, err := s.tables.Walk(page)
	if err != nil {
		return 0, err
	}

	if reg.Unreserved && *pte == 0 && !s.canChargePage() { // linux_noreserve.go
		return 0, ErrCommitLimit
	}

	// A page that has only been read maps the zero page. Treat a write to it like the first access to the page.
	if access == Write && pte.Has(pagetable.Present) && pte.Frame() == s.mem.zeroPage {
		s.setPTE(pte, page, 0)
		s.tlb.Flush()
	}

	if s.quota != nil { // heapquota.go
		s.quota.admit(reg, page, pte, access)
	}
	how, err := s.makePresent(reg, page, pte, access)
	if err != nil {
		return 0, err
	}

	// The region allows the write. If the PTE does not, then the frame is shared, and this is a copy-on-write fault.
	if access == Write && !pte.Has(pagetable.Writable) {
		how, err = s.copyOnWrite(reg, page, pte)
		if err != nil {
			return 0, err
		}
	}

	pte.AtomicSet(pagetable.Accessed) // so that the page is not evicted before the program can use it
	s.peak = max(s.peak, s.resident)
	s.mem.counts.Faults[how]++
	s.traceFault(addr, access, how)
	return how, nil
}

// makePresent brings page into RAM from wherever it is now. reg is its region, and pte is its PTE.
func (s *AddressSpace) makePresent(reg *region.Region, page Addr, pte *PTE, access Perm) (FaultKind, error) {
	switch {
	case pte.Has(pagetable.Present):
		return Spurious, nil
	case pte.Has(pagetable.Swapped):
		return SwappedIn, s.swapIn(reg, page, pte) // swapin.go
	case reg.Backing != nil:
		return s.mapObjectPage(reg, page, pte) // filemap.go
	default:
		return s.demandZero(reg, page, pte, access) // lazy.go
	}
}

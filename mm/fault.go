package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A FaultKind is how a fault was dealt with.
type FaultKind uint8

// The ways to serve a fault.
const (
	Spurious       FaultKind = iota // the entry already allowed the access
	ZeroFilled                      // a first write got a new frame
	ZeroPageMapped                  // a read of memory that was never written got the frame of zeros
	FromPageCache                   // the page of a file or shared memory was mapped
	FromDisk                        // likewise, after reading it
	SwappedIn                       // a private page came back
	Copied                          // a write to a shared frame got a copy
	Reused                          // a write to a frame that is no longer shared kept it

	faultKinds // how many there are
)

// Fault makes the page at addr ready for an access that the CPU refused. access is one of Read, Write and Exec.
func (s *AddressSpace) Fault(addr Addr, access Perm) (FaultKind, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.fault(addr, access)
}

func (s *AddressSpace) fault(addr Addr, access Perm) (FaultKind, error) {
	// Is this a bug in the program, or a promise coming due?
	page := addr.PageDown()
	reg, err := s.regionFor(page, access)
	if err != nil {
		return 0, err
	}

	// Find the page's entry. It stays where it is from here on, because eviction never frees a table.
	pte, err := s.tables.Walk(page)
	if err != nil {
		return 0, err
	}

	if reg.Unreserved && *pte == 0 && !s.canChargePage() { // linux_noreserve.go
		return 0, ErrCommitLimit
	}

	// A page that was only read has the frame of zeros. For a write, it is as good as untouched.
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

	// The region allows a write. If the entry does not, that is because the frame is not this space's alone.
	if access == Write && !pte.Has(pagetable.Writable) {
		how, err = s.copyOnWrite(reg, page, pte)
		if err != nil {
			return 0, err
		}
	}

	pte.AtomicSet(pagetable.Accessed) // so that it is not evicted before the program can use it
	s.peak = max(s.peak, s.resident)
	s.mem.counts.Faults[how]++
	s.traceFault(addr, access, how)
	return how, nil
}

// makePresent brings the page into RAM from wherever it is. It is in the region g, and has the entry e.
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

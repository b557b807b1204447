package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A FaultKind says how a page fault was handled.
type FaultKind uint8

// The kinds of page fault.
const (
	Spurious       FaultKind = iota // nothing had to be done, for example because another thread had just mapped the page
	ZeroFilled                      // the first write to a page got a new frame, filled with zeros
	ZeroPageMapped                  // a read of a page that was never written mapped the zero page
	FromPageCache                   // a page of a file or of shared memory was already in RAM, and was mapped
	FromDisk                        // such a page was read from the disk, and mapped
	SwappedIn                       // a private page was read back from swap
	FromSwapCache                   // a private page was in swap, but another process had already read it
	Copied                          // a write to a shared frame got its own copy: copy-on-write
	Reused                          // the region allowed a write that the PTE did not, and the PTE was made writable without a copy

	faultKinds // the number of kinds
)

// Fault handles a page fault: it makes the page at addr ready for an access that the CPU refused. access is one of Read, Write
// and Exec. Linux calls this handle_mm_fault, and xv6 calls it vmfault.
//
// A Wait names a disk request, and the caller first passes an empty one. If the fault needs a disk, Fault sets *w and fails with
// ErrWait. The thread then sleeps until w is Done, and calls Fault again with the same w: see diskio.go.
func (s *AddressSpace) Fault(addr Addr, access Perm, w *Wait) (FaultKind, error) {
	m := s.mem
	m.mu.Lock()
	defer m.mu.Unlock()
	if s.quota != nil { // only in the textbook's examples of page replacement: see heapquota.go
		return s.fault(addr, access)
	}
	if err := w.Err(); err != nil {
		return 0, err
	}

	// If RAM is running out, first wait for some pages to be evicted. There are two exceptions. If the disk has just delivered
	// this fault's page, use the page before it is evicted again. If the last wait was for a write that failed, stop waiting.
	hasItsPage := w.kind == SwappedIn || w.kind == FromDisk
	if m.isBelow(m.watermarks.Min) && !hasItsPage && !w.Failed() {
		*w = m.reclaimDirectly() // pageout.go
		if !w.Done() {
			return 0, ErrWait
		}
	}

	how, err := s.tryFault(addr, access, w.kind)
	if err == ErrWait {
		*w = m.wait
		w.kind = how
	}
	return how, err
}

// fault is Fault for kernel code that holds the lock, and so cannot sleep. If it needs a disk, the whole kernel waits.
func (s *AddressSpace) fault(addr Addr, access Perm) (how FaultKind, err error) {
	err = s.mem.synchronously(func() (err error) {
		how, err = s.tryFault(addr, access, how)
		return err
	})
	return how, err
}

// tryFault is one attempt at a page fault. If it fails with ErrWait, the FaultKind says what it is waiting for. If an earlier
// attempt had to wait, earlier is that attempt's FaultKind. Otherwise it is the zero value, Spurious.
func (s *AddressSpace) tryFault(addr Addr, access Perm, earlier FaultKind) (FaultKind, error) {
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

	if s.quota != nil { // only in examples, where this evicts a page if the heap is at its quota: see heapquota.go
		s.quota.admit(reg, page, pte, access)
	}
	how, err := s.makePresent(reg, page, pte, access)
	switch {
	case err == ErrWait && pte.Has(pagetable.Swapped):
		return SwappedIn, err
	case err == ErrWait:
		return FromDisk, err
	case err != nil:
		return 0, err
	}
	if earlier != Spurious { // the page is here because this fault waited for it
		how = earlier
	}

	// The region allows the write. If the PTE does not, the page needs copy-on-write, or is clean. A clean page
	// is mapped read-only so that the kernel learns when the copy on the disk becomes out of date.
	if access == Write && !pte.Has(pagetable.Writable) {
		kind, err := s.makeWritable(reg, page, pte)
		if err != nil {
			return 0, err
		}
		if kind == Copied || how == Spurious { // report the more interesting of the two results
			how = kind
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
		return Spurious, nil // the page is in RAM already
	case pte.Has(pagetable.Swapped):
		return s.swapIn(reg, page, pte, access) // swapin.go
	case reg.Backing != nil:
		return s.mapObjectPage(reg, page, pte) // filemap.go
	default:
		return s.demandZero(reg, page, pte, access) // lazy.go
	}
}

// makeWritable handles a write to page, whose PTE is present and read-only, in a region that allows writes.
func (s *AddressSpace) makeWritable(reg *region.Region, page Addr, pte *PTE) (FaultKind, error) {
	m := s.mem
	f := pte.Frame()
	// In two cases, the PTE is read-only only because the page is clean, and no copy is needed. A MAP_SHARED region always
	// writes to the frame itself. So does a private page that no other process maps.
	if reg.Shared || m.isInSwapCache(f) && m.mayWriteInPlace(f) {
		if err := m.beforeWrite(f); err != nil { // writeback.go
			return 0, err
		}
		s.setPTE(pte, page, s.pteFor(reg, f))
		s.tlb.Flush()
		return Reused, nil
	}
	return s.copyOnWrite(reg, page, pte) // cow.go
}

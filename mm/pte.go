package mm

import (
	"tidemark/abi"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// How an address space changes its page-table entries (PTEs).

// setPTE changes pte, the PTE that maps page. Every such change goes through here, except changes to the accessed and dirty
// bits.
//
// The TLB may hold a copy of a present PTE. So s.tlb.Set writes the PTE and notes its page, and s.tlb.Flush invalidates the
// TLB entries of the noted pages. If pte was present, the caller must call s.tlb.Flush after its last change.
func (s *AddressSpace) setPTE(pte *PTE, page Addr, to PTE) {
	if s.unreserved > 0 {
		s.chargeForPTE(page, *pte, to) // linux_noreserve.go
	}
	if pte.Has(pagetable.Present) {
		s.stopOtherCPUs(page) // see the end of this file
		s.resident--
	}
	if pte.Has(pagetable.Present | pagetable.Dirty) {
		s.mem.noteDirtyPage(pte.Frame()) // linux_madvise.go
	}
	if to.Has(pagetable.Present) {
		s.resident++
	}
	s.tlb.Set(pte, page, to)
	s.tracePTE(page, to)
}

// pteFor returns a PTE that maps f with the permissions of the region reg. The PTE is read-only if
// a write must copy the page, or must record that a disk's copy of the page is out of date. That copy is in swap
// (swapcache.go), or in a file on /disk (writeback.go).
func (s *AddressSpace) pteFor(reg *region.Region, f Frame) PTE {
	var bits PTE
	if reg.Perm != 0 { // without the User bit, a program cannot access the page at all, which implements PROT_NONE
		bits |= pagetable.User
	}
	if !reg.Perm.Has(Exec) {
		bits |= pagetable.NoExec
	}
	if reg.Perm.Has(Write) && (reg.Shared || s.mem.mayWriteInPlace(f)) && !s.mem.isInSwapCache(f) && !s.mem.isCleanStoredPage(f) {
		bits |= pagetable.Writable
	}
	return pagetable.ForFrame(f, bits)
}

// mapPrivate maps the newly allocated frame f as a private page of s. reg is the page's region, and pte is its PTE.
func (s *AddressSpace) mapPrivate(reg *region.Region, page Addr, pte *PTE, f Frame) {
	s.mem.assign(f, PrivatePage, s.id, page)
	s.setPTE(pte, page, s.pteFor(reg, f))
}

// unmapPages clears every PTE in r, and removes its reference to a swap slot or a private frame. The page tables remain. Linux
// calls this zap_page_range, and xv6 calls it uvmunmap.
func (s *AddressSpace) unmapPages(r Range) {
	if s.canUseFastPath(r) { // the same work, done faster for a large range
		s.unmapPagesFast(r)
		return
	}
	for page, pte := range s.tables.PTEs(r) {
		old := *pte
		s.setPTE(pte, page, 0)
		switch {
		case old.Has(pagetable.Swapped):
			s.mem.slots.DecRef(old.Slot())
		case s.mem.isPrivate(old.Frame()):
			s.mem.decRef(old.Frame())
		}
	}
	s.tlb.Flush()
}

// hasPages reports whether any page in r has a PTE that is not empty.
func (s *AddressSpace) hasPages(r Range) bool {
	for range s.tables.PTEs(r) {
		return true
	}
	return false
}

// freeTables frees the page tables that only r needed. The CPU also caches the entries that point to page tables, so the TLB
// must be invalidated afterwards.
func (s *AddressSpace) freeTables(r Range) {
	s.stopOtherCPUs(r.Start)
	if s.tables.Prune(r, s.regions.GapAround(r)) {
		s.tlb.Invalidate(r.Start)
	}
}

// TLB shootdown. While one CPU runs this code, other CPUs may be running the same process. They must be interrupted before any
// change to a present PTE or to a page table, because their TLBs may hold it. An interrupted CPU waits until this CPU leaves
// the kernel, so the rest of mm can ignore other CPUs.
//
// Interrupting them after the change would be too late: they might have written to a frame that was already freed or copied.
// Also, a CPU of QEMU before 7.2 sets the accessed bit by writing back the whole PTE, which could undo our change.

// OtherCPUs are the processors that are not in the kernel. Package shootdown implements this.
type OtherCPUs interface {
	// Stop returns when no other CPU is running a program that uses the page table at root. It returns the
	// CPUs that it interrupted.
	Stop(root Frame) abi.CPUSet
}

// stopOtherCPUs is called before a change to s's PTEs or page tables. page is the first page affected.
func (s *AddressSpace) stopOtherCPUs(page Addr) {
	if s.mem.otherCPUs != nil {
		s.shootDown(page)
	}
}

func (s *AddressSpace) shootDown(page Addr) {
	stopped := s.mem.otherCPUs.Stop(s.Root())
	if stopped == 0 {
		return
	}
	s.mem.counts.Shootdowns++
	s.mem.counts.CPUsStopped += uint64(stopped.Len())
	s.traceShootdown(page, stopped)
}

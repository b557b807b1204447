package mm

import (
	"tidemark/abi"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// How a space changes its page-table entries.

// setPTE changes e, the entry for page. Every change but to the bits that the CPU sets goes through here.
// If e was present, the caller ends its run of changes with s.tlb.Flush.
func (s *AddressSpace) setPTE(pte *PTE, page Addr, to PTE) {
	if s.unreserved > 0 {
		s.chargeForPTE(page, *pte, to) // linux_noreserve.go
	}
	if pte.Has(pagetable.Present) {
		s.stopOtherCPUs(page) // pte.go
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

// pteFor returns the entry with which the region g may map f.
func (s *AddressSpace) pteFor(reg *region.Region, f Frame) PTE {
	var bits PTE
	if reg.Perm != 0 {
		bits |= pagetable.User
	}
	if !reg.Perm.Has(Exec) {
		bits |= pagetable.NoExec
	}
	if reg.Perm.Has(Write) && (reg.Shared || s.mem.mayWriteInPlace(f)) {
		bits |= pagetable.Writable
	}
	return pagetable.ForFrame(f, bits)
}

// mapPrivate makes the Loose frame f a private page of s. page is in g, and has the entry e.
func (s *AddressSpace) mapPrivate(reg *region.Region, page Addr, pte *PTE, f Frame) {
	s.mem.assign(f, PrivatePage, s.id, page)
	s.setPTE(pte, page, s.pteFor(reg, f))
}

// unmapPages empties every entry in r, and lets go of the slot or private frame that each held. The tables stay.
func (s *AddressSpace) unmapPages(r Range) {
	if s.canUseFastPath(r) {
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

// hasPages reports whether any page in r has an entry.
func (s *AddressSpace) hasPages(r Range) bool {
	for range s.tables.PTEs(r) {
		return true
	}
	return false
}

// freeTables frees the tables that only r needed. The CPU may have cached their entries too.
func (s *AddressSpace) freeTables(r Range) {
	s.stopOtherCPUs(r.Start)
	if s.tables.Prune(r, s.regions.GapAround(r)) {
		s.tlb.Invalidate(r.Start)
	}
}

// While one CPU is in here, the others are running programs. Such a CPU must be
// stopped before anything changes that its TLB may hold: a present entry, or a table.
// It stays stopped until the kernel has finished, so the rest of mm can forget about it.
//
// Telling it afterwards would be too late. It would have written to a frame that was free,
// or copied already. And QEMU before 7.2 sets an entry's accessed bit by writing the whole entry back.

// OtherCPUs are the processors that are not in the kernel. Package shootdown implements this.
type OtherCPUs interface {
	// Stop returns when none of them is running a program under root, and says which it had to interrupt.
	Stop(root Frame) abi.CPUSet
}

// stopOtherCPUs comes before a change to s's entries or tables, from page on.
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

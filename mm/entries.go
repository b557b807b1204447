package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// How a space changes its page-table entries.

// setEntry changes e, the entry for page. Every change but to the bits that the CPU sets goes through here.
// If e was present, the caller ends its run of changes with s.tlb.Flush.
func (s *Space) setEntry(e *Entry, page Addr, to Entry) {
	if s.unreserved > 0 {
		s.payForEntry(page, *e, to) // unreserved.go
	}
	if e.Has(pagetable.Present) {
		s.stopOtherCPUs(page) // othercpus.go
		s.resident--
	}
	if e.Has(pagetable.Present | pagetable.Dirty) {
		s.mem.noteStore(e.Frame()) // stores.go
	}
	if to.Has(pagetable.Present) {
		s.resident++
	}
	s.tlb.Set(e, page, to)
	s.traceEntry(page, to)
}

// entryFor returns the entry with which the region g may map f.
func (s *Space) entryFor(g *region.Region, f Frame) Entry {
	var bits Entry
	if g.Perm != 0 {
		bits |= pagetable.User
	}
	if !g.Perm.Has(Exec) {
		bits |= pagetable.NoExec
	}
	if g.Perm.Has(Write) && (g.Shared || s.mem.mayWriteInPlace(f)) {
		bits |= pagetable.Writable
	}
	return pagetable.ForFrame(f, bits)
}

// mapPrivate makes the Loose frame f a private page of s. page is in g, and has the entry e.
func (s *Space) mapPrivate(g *region.Region, page Addr, e *Entry, f Frame) {
	s.mem.assign(f, PrivatePage, s.id, page)
	s.setEntry(e, page, s.entryFor(g, f))
}

// dropPages empties every entry in r, and lets go of the slot or private frame that each held. The tables stay.
func (s *Space) dropPages(r Range) {
	if s.suitsShortcuts(r) {
		s.dropQuickly(r)
		return
	}
	for page, e := range s.tables.Entries(r) {
		old := *e
		s.setEntry(e, page, 0)
		switch {
		case old.Has(pagetable.Swapped):
			s.mem.slots.Drop(old.Slot())
		case s.mem.isPrivate(old.Frame()):
			s.mem.release(old.Frame())
		}
	}
	s.tlb.Flush()
}

// hasPages reports whether any page in r has an entry.
func (s *Space) hasPages(r Range) bool {
	for range s.tables.Entries(r) {
		return true
	}
	return false
}

// dropTables frees the tables that only r needed. The CPU may have cached their entries too.
func (s *Space) dropTables(r Range) {
	s.stopOtherCPUs(r.Start)
	if s.tables.Prune(r, s.regions.Vacancy(r)) {
		s.tlb.Forget(r.Start)
	}
}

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

// givePages gives child, which has the same regions as s and no pages, the pages of s.
// If it fails, s is still whole, and the caller destroys child.
func (s *Space) givePages(child *Space) error { return s.giveRange(child, userSpace) }

func (s *Space) giveRange(child *Space, r Range) error {
	defer s.tlb.Flush()
	for page, e := range s.tables.Entries(r) {
		childEntry, err := child.tables.Walk(page)
		if err != nil {
			return err
		}
		// Look at e only now: making room for the child's table may have evicted this very page.
		s.share(page, e)
		child.setEntry(childEntry, page, *e)
	}
	return nil
}

// share readies e, the entry for page, for being copied into another space.
// An object's frame and the frame of zeros need nothing, since entries are not references to those.
func (s *Space) share(page Addr, e *Entry) {
	m := s.mem
	switch {
	case e.Has(pagetable.Swapped):
		m.slots.Hold(e.Slot())
	case e.Has(pagetable.Present) && m.isPrivate(e.Frame()):
		m.frames.Hold(e.Frame())
		if e.Has(pagetable.Writable) {
			s.setEntry(e, page, e.Without(pagetable.Writable))
		}
	}
}

// mayWriteInPlace reports whether a private region that maps f has it to itself, so that a write need not fault.
func (m *Memory) mayWriteInPlace(f Frame) bool {
	return m.isPrivate(f) && m.frames.Refs(f) == 1
}

// unshare makes the present entry e, for page in the private region g, map a frame that is s's alone.
// If it fails, nothing changes.
func (s *Space) unshare(g *region.Region, page Addr, e *Entry) (Service, error) {
	m := s.mem
	old := e.Frame()
	if m.mayWriteInPlace(old) { // everyone else has let go of it
		s.setEntry(e, page, s.entryFor(g, old))
		s.tlb.Flush()
		return Reused, nil
	}

	f, err := m.allocateSparing(old)
	if err != nil {
		return 0, err
	}
	frame.Copy(m.ram.Bytes(f)[:], m.ram.Bytes(old)[:])
	s.mapPrivate(g, page, e, f)
	s.tlb.Flush()
	if m.isPrivate(old) {
		m.release(old)
	}
	return Copied, nil
}

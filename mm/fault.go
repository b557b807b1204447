package mm

import (
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A Service is how a fault was dealt with.
type Service uint8

// The ways to serve a fault.
const (
	Spurious   Service = iota // the entry already allowed the access
	ZeroFilled                // a first write got a new frame
	ZeroShared                // a read of memory that was never written got the frame of zeros
	FromObject                // the page of a file or shared memory was mapped
	FromDisk                  // likewise, after reading it
	SwappedIn                 // a private page came back
	Copied                    // a write to a shared frame got a copy
	Reused                    // a write to a frame that is no longer shared kept it

	services // how many there are
)

// Fault makes the page at addr ready for an access that the CPU refused. access is one of Read, Write and Exec.
func (s *Space) Fault(addr Addr, access Perm) (Service, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.fault(addr, access)
}

func (s *Space) fault(addr Addr, access Perm) (Service, error) {
	// Is this a bug in the program, or a promise coming due?
	page := addr.PageDown()
	g, err := s.regionFor(page, access)
	if err != nil {
		return 0, err
	}

	// Find the page's entry. It stays where it is from here on, because eviction never frees a table.
	e, err := s.tables.Walk(page)
	if err != nil {
		return 0, err
	}

	if g.Unreserved && *e == 0 && !s.canPayForPage() { // unreserved.go
		return 0, ErrUnpaid
	}

	// A page that was only read has the frame of zeros. For a write, it is as good as untouched.
	if access == Write && e.Has(pagetable.Present) && e.Frame() == s.mem.zero {
		s.setEntry(e, page, 0)
		s.tlb.Flush()
	}

	if s.quota != nil { // quota.go
		s.quota.admit(g, page, e, access)
	}
	how, err := s.makePresent(g, page, e, access)
	if err != nil {
		return 0, err
	}

	// The region allows a write. If the entry does not, that is because the frame is not this space's alone.
	if access == Write && !e.Has(pagetable.Writable) {
		how, err = s.unshare(g, page, e)
		if err != nil {
			return 0, err
		}
	}

	e.Mark(pagetable.Accessed) // so that it is not evicted before the program can use it
	s.peak = max(s.peak, s.resident)
	s.mem.counts.Faults[how]++
	s.traceFault(addr, access, how)
	return how, nil
}

// makePresent brings the page into RAM from wherever it is. It is in the region g, and has the entry e.
func (s *Space) makePresent(g *region.Region, page Addr, e *Entry, access Perm) (Service, error) {
	switch {
	case e.Has(pagetable.Present):
		return Spurious, nil
	case e.Has(pagetable.Swapped):
		return SwappedIn, s.swapIn(g, page, e) // swapin.go
	case g.Source != nil:
		return s.mapObjectPage(g, page, e) // filemap.go
	default:
		return s.firstTouch(g, page, e, access) // lazy.go
	}
}

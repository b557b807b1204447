package mm

import "tidemark/abi"

// What a program can ask of its pages without changing its regions.

// Discard drops the pages in r. Private ones start afresh at the next touch.
func (s *Space) Discard(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.dropPages(r)
	return s.checkMapped(r)
}

// PageOut evicts the resident pages in r now, as far as there is swap for them.
func (s *Space) PageOut(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.mem.evictor.pageOut(s, r)
	return s.checkMapped(r)
}

// CheckMapped fails with ENOMEM if r has a hole.
func (s *Space) CheckMapped(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.checkMapped(r)
}

func (s *Space) checkMapped(r Range) error {
	if s.regions.MappedPrefix(r) != r {
		return abi.ENOMEM
	}
	return nil
}

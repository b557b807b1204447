package mm

// Where the heap starts: that depends on the loaded program, and on the dialect.

// An Image is what the break needs to know of the loaded program.
type Image struct {
	End      Addr   // of the highest segment; rounded up to a page if that is not writable
	TextEnd  Addr   // of the highest executable segment
	DataSize uint64 // of the highest segment, in the file

	paysAsItGoes bool // see unreserved.go
}

// SetImage records the loaded program, and starts the heap at its end.
func (s *Space) SetImage(image Image) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.image = image
	s.brk = s.dialect().firstBreak(image)
}

// SetDialect changes the dialect in rules, which govern s. A break that stands
// at its first value moves to the new first value, and any other is rounded up
// as the new dialect needs. Either way it stays within its page.
func (s *Space) SetDialect(rules *Rules, dialect int) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	unmoved := s.brk == s.dialect().firstBreak(s.image)
	rules.Dialect = dialect
	d := s.dialect()
	if first := d.firstBreak(s.image); unmoved || s.brk < first {
		s.brk = first
	}
	s.brk = s.brk.RoundUp(d.breakUnit)
}

// Break returns the first break and the current one.
func (s *Space) Break() (first, current Addr) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.dialect().firstBreak(s.image), s.brk
}

package mm

// The shortcut files do what some plainer code does, much faster, for the cases that suit them.
// Each at least doubles a row of `make bench`. None is needed to understand the kernel, and they
// lean on our own answers to the labs, so a handout has labs/_standins/all/mm/shortcut.go in their place.

// suitsShortcuts reports whether it pays to work on r a table at a time. It does not if r is small, or so
// large that most of its tables may be missing. And a trace needs to hear of each entry, from setEntry.
func (s *Space) suitsShortcuts(r Range) bool {
	const fewest, mostForEachResident = 64, 512
	return s.mem.tracer == nil && r.Pages() >= fewest && r.Pages() <= s.resident*mostForEachResident
}

package mm

// The shortcut files do what some plainer code does, much faster, for the cases that suit them.
// Each at least doubles a row of `make bench`. None is needed to understand the kernel, and they
// lean on our own answers to the labs, so a handout has labs/_standins/all/mm/shortcut.go in their place.

// suitsShortcuts reports whether r is large enough to be worth working on a table at a time.
// A trace needs to hear of each entry, and an unreserved region to pay for each, so those need setEntry.
func (s *Space) suitsShortcuts(r Range) bool {
	const fewestPages = 8 // so that small examples take the plain way
	return r.Pages() >= fewestPages && s.mem.shortcuts && s.mem.tracer == nil && s.unreserved == 0
}

func allEmpty(entries []Entry) bool {
	for _, e := range entries {
		if e != 0 {
			return false
		}
	}
	return true
}

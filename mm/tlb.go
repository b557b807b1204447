package mm

// The CPU caches translations, and does not notice when an entry changes. It
// never caches an entry that is not present, so adding a page needs no flush.

// Past this many pages, emptying the TLB and refilling it is cheaper than naming each.
const flushAllAbove = 64

// markStale tells the CPU that a's translation has changed, or leaves that to flush.
func (s *Space) markStale(a Addr) {
	if s.stale++; s.stale <= flushAllAbove {
		s.mem.mmu.Invalidate(s.Root(), a)
	}
}

// flush ends a run of changes to entries.
func (s *Space) flush() {
	if s.stale != 0 {
		s.flushRest()
	}
}

func (s *Space) flushRest() {
	if s.stale > flushAllAbove {
		s.mem.mmu.InvalidateAll(s.Root())
	}
	s.stale = 0
}

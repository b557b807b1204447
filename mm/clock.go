package mm

// pickVictim advances the clock's hand to the next frame that may be evicted
// and was not used since the hand last passed it. A frame that was used gets a
// second chance. It reports false after two full turns, since one is enough to
// use up every second chance.
func (m *Memory) pickVictim() (Frame, bool) {
	// lab:swap pickVictim
	for range 2 * m.frames.total {
		if f := m.advanceHand(); m.evictable(f) && !m.wasUsed(f) {
			return f, true
		}
	}
	return 0, false
	// lab:end
}

// wasUsed reports whether the page in f was used since the last time that we
// asked: whether it is fresh, or any entry that maps it is accessed. It clears both.
func (m *Memory) wasUsed(f Frame) bool {
	// lab:swap wasUsed
	info := &m.frames.info[f]
	used := info.fresh
	info.fresh = false
	m.eachMapping(f, func(s *Space, a Addr, e *Entry) {
		if e.has(accessed) {
			// The CPU sets the bit only when it fills the TLB, so the TLB must forget the page too.
			*e &^= accessed
			m.mmu.Invalidate(s.Root(), a)
			used = true
		}
	})
	return used
	// lab:end
}

// evictPrivate finishes evicting the private page in f, which has been written
// to slot. Every entry that mapped the frame now names the slot, and the frame's
// references become the slot's. The slot comes with one reference, the caller's,
// which is dropped here.
func (m *Memory) evictPrivate(f Frame, slot Block) {
	// lab:swap evictPrivate
	m.eachMapping(f, func(s *Space, a Addr, e *Entry) {
		s.set(e, a, swapEntry(slot))
		s.flush()
		m.swap.hold(slot)
		m.release(f)
	})
	m.swap.drop(slot)
	// lab:end
}

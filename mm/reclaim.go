package mm

import (
	"cmp"
	"slices"
)

// clock is the state of page replacement. The policy is in clock.go.
type clock struct {
	hand    Frame
	stretch int // which range of usable frames the hand is in

	spared   Frame   // a frame that the fault in progress still needs
	victims  []Frame // chosen, and not yet written
	outgoing [batchSize]Frame
	incoming [batchSize]Frame
}

// advanceHand moves the hand to the next usable frame, going round, and returns it.
func (m *Memory) advanceHand() Frame {
	c, usable := &m.clock, m.frames.usable
	if c.hand++; c.hand >= usable[c.stretch].End {
		c.stretch = (c.stretch + 1) % len(usable)
		c.hand = 0
	}
	c.hand = max(c.hand, usable[c.stretch].Start)
	return c.hand
}

// evictable reports whether f holds a page that has somewhere else to be.
func (m *Memory) evictable(f Frame) bool {
	if !m.frames.taken(f) || m.frames.info[f].use < privatePage || f == m.clock.spared {
		return false
	}
	return m.isClean(f) || Pages(len(m.clock.victims)) < m.swap.free() && !slices.Contains(m.clock.victims, f)
}

// isClean reports whether a boot disk has a copy of f, so that evicting it takes no slot.
func (m *Memory) isClean(f Frame) bool {
	info := &m.frames.info[f]
	return info.use == objectPage && m.objects.get(info.owner).clean
}

// allocateSparing is allocate for a caller that still needs the page in spared.
func (m *Memory) allocateSparing(spared Frame) (Frame, error) {
	m.clock.spared = spared
	f, err := m.allocate()
	m.clock.spared = 0
	return f, err
}

// reclaim evicts a batch of pages. If the disk refuses them they stay in RAM,
// and it tries again a few times with other pages and other slots.
//
// It reports false if memory has run out, or so nearly that programs would do
// nothing but take the last few frames from each other. Under Strict the
// reserve keeps that from happening.
func (m *Memory) reclaim() bool {
	for range 8 {
		picked := 0
		for ; picked < m.batch(); picked++ {
			f, ok := m.pickVictim()
			if !ok {
				break
			}
			m.condemn(f)
		}
		if m.writeVictims(); m.frames.free > 0 || picked == 0 {
			return picked > m.batch()/4
		}
	}
	return false
}

// condemn evicts the page in f at once if it is clean, and otherwise adds it to the batch.
func (m *Memory) condemn(f Frame) {
	if m.isClean(f) {
		m.evict(f, 0)
	} else {
		m.clock.victims = append(m.clock.outgoing[:len(m.clock.victims)], f)
	}
}

// writeVictims writes the batch to swap and frees its frames. Pages are unmapped
// after the write, which is safe only because no program runs meanwhile.
func (m *Memory) writeVictims() {
	victims := m.clock.victims
	m.clock.victims = nil
	// Neighbours in memory become neighbours on the disk, and can come back in one read.
	slices.SortFunc(victims, func(a, b Frame) int {
		x, y := &m.frames.info[a], &m.frames.info[b]
		return cmp.Or(cmp.Compare(x.owner, y.owner), cmp.Compare(x.page, y.page))
	})
	for len(victims) > 0 {
		first, n := m.swap.take(len(victims))
		err := m.swap.disk.Write(first, victims[:n])
		for i := n - 1; i >= 0; i-- { // backwards, so that the frames are taken again in order
			if slot := first + Block(i); err == nil {
				m.evict(victims[i], swapEntry(slot))
				m.counts.SwapOuts++
			} else {
				m.swap.drop(slot)
				m.counts.WriteErrors++
			}
		}
		victims = victims[n:]
	}
}

// evict frees f. Its page is now in the slot that to names, or on a boot disk if to is 0.
func (m *Memory) evict(f Frame, to Entry) {
	info := m.frames.info[f]
	if info.use == privatePage {
		m.evictPrivate(f, to.slot())
	} else {
		m.eachMapping(f, func(s *Space, a Addr, e *Entry) {
			s.set(e, a, 0)
			s.flush()
		})
		*m.objects.get(info.owner).tree.lookup(info.page) = to
		m.release(f)
		info.owner = 0
	}
	m.trace(Event{Kind: EventEvict, Space: info.owner, A: uint64(info.page), B: uint64(f), C: uint64(to)})
}

// eachMapping calls visit for each entry, in any space, that maps the page in f.
func (m *Memory) eachMapping(f Frame, visit func(*Space, Addr, *Entry)) {
	info := m.frames.info[f]
	try := func(s *Space, a Addr) bool {
		e := s.tree.lookup(a)
		found := e != nil && e.has(present) && e.frame() == f
		if found {
			visit(s, a, e)
		}
		return found
	}

	if info.use == objectPage {
		for _, g := range m.objects.get(info.owner).views {
			if a := g.Start + (info.page - g.offset); info.page >= g.offset && a < g.End {
				try(g.space, a)
			}
		}
		return
	}
	// A fork shares a private page at the same address, so we know where to look
	// in each space. Start with the owner, which is usually the only one.
	spaces, left := m.spaces.items, info.refs
	for i := 0; i < len(spaces) && left > 0; i++ {
		if s := spaces[(int(info.owner)-1+i)%len(spaces)]; s != nil && try(s, info.page) {
			if left--; info.refs == 1 && m.frames.info[f].use == privatePage {
				m.frames.info[f].owner = s.id
			}
		}
	}
}

// PageOut evicts the resident pages in r now, as far as there is swap for them.
func (s *Space) PageOut(r Range) error {
	m := s.mem
	m.mu.Lock()
	defer m.mu.Unlock()
	s.tree.each(r, func(_ Addr, e *Entry) {
		if e.has(present) && e.frame() != m.zero && m.evictable(e.frame()) {
			if m.condemn(e.frame()); len(m.clock.victims) == batchSize {
				m.writeVictims()
			}
		}
	})
	m.writeVictims()
	return s.checkMapped(r)
}

package mm

import "tidemark/abi"

// Fork returns a copy of s under new rules. The copy is charged in full, since
// either side may come to write every page, but no page is copied until then.
func (s *Space) Fork(rules *Rules) (*Space, error) {
	m := s.mem
	m.mu.Lock()
	defer m.mu.Unlock()

	if !m.commit.admits(s.charged) || m.regions.inUse+s.regions.count > m.regions.limit {
		return nil, abi.ENOMEM
	}
	child, err := m.newSpace(rules)
	if err != nil {
		return nil, err
	}
	child.image, child.brk, child.mmapTop = s.image, s.brk, s.mmapTop
	for g := s.regions.head.next; g != &s.regions.tail; g = g.next {
		model := *g
		child.insert(&model)
	}

	var leaves *table // child's table for the 2 MiB at base
	var base Addr
	s.tree.each(Range{0, UserTop}, func(a Addr, e *Entry) {
		if err == nil && (leaves == nil || a-base >= level(1).span()) {
			base = a &^ (level(1).span() - 1)
			leaves, err = child.tree.leafTable(base)
		}
		if err == nil && *e != 0 { // making room for that table may have dropped this very page
			s.sharePage(child, a, e, &leaves[level(0).index(a)])
		}
	})
	s.flush()
	if err != nil {
		child.destroy()
		return nil, abi.ENOMEM
	}
	child.peak = child.resident
	return child, nil
}

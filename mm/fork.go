package mm

import "tidemark/abi"

// Fork returns a copy of s under new rules. The copy is charged in full, since either side may come to write every page.
func (s *Space) Fork(rules *Rules) (*Space, error) {
	m := s.mem
	m.mu.Lock()
	defer m.mu.Unlock()

	if !m.ledger.Admits(s.account.Held()) || !m.regions.HasRoom(s.regions.Len()) {
		return nil, abi.ENOMEM
	}
	child, err := m.newSpace(rules)
	if err != nil {
		return nil, err
	}
	child.image = s.image
	child.brk = s.brk
	child.mmapTop = s.mmapTop
	for g := range s.regions.All() {
		child.insert(g)
	}
	if s.givePages(child) != nil { // cow.go
		child.destroy()
		return nil, abi.ENOMEM
	}
	child.peak = child.resident
	return child, nil
}

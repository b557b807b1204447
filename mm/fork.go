package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
)

// Fork returns a copy of s under new rules. The copy is charged in full, since either side may come to write every page.
func (s *Space) Fork(rules *Rules) (*Space, error) {
	m := s.mem
	m.mu.Lock()
	defer m.mu.Unlock()

	cost := s.account.Held().Minus(commit.Cost{Tables: s.locked}) // the child locks nothing
	if !m.ledger.Admits(cost) || !m.regions.HasRoom(s.regions.Len()) {
		return nil, abi.ENOMEM
	}
	child, err := m.newSpace(rules)
	if err != nil {
		return nil, err
	}
	child.image = s.image
	child.brk = s.brk
	child.mmapTop = s.mmapTop
	child.cushion = s.cushion
	child.account.Charge(commit.Cost{Pages: child.cushion})
	for g := range s.regions.All() {
		model := *g
		model.Locked = false
		child.insert(&model)
	}
	give := s.givePages // cow.go
	if s.suitsShortcuts(userSpace) {
		give = s.giveQuickly
	}
	if give(child) != nil {
		child.destroy()
		return nil, abi.ENOMEM
	}
	child.disinherit() // advise.go
	child.peak = child.resident
	return child, nil
}

package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
)

// Fork returns a copy of s, which uses the given settings. The copy is charged in full, because parent and child might each
// write to every page. Linux calls this dup_mm.
func (s *AddressSpace) Fork(settings *Settings) (*AddressSpace, error) {
	m := s.mem
	m.mu.Lock()
	defer m.mu.Unlock()

	cost := s.account.Charged().Minus(commit.Cost{Tables: s.locked}) // the child does not inherit mlock
	if !m.accounting.Allows(cost) || !m.regions.HasRoom(s.regions.Len()) {
		return nil, abi.ENOMEM
	}
	child, err := m.newAddressSpace(settings)
	if err != nil {
		return nil, err
	}
	child.image = s.image
	child.brk = s.brk
	child.mmapTop = s.mmapTop
	child.precharged = s.precharged
	child.account.Charge(commit.Cost{Pages: child.precharged})
	for reg := range s.regions.All() {
		template := *reg
		template.Locked = false
		child.insertRegion(&template)
	}
	copyPTEs := s.copyPTEs // cow.go
	if s.canUseFastPath(userSpace) {
		copyPTEs = s.copyPTEsFast
	}
	if copyPTEs(child) != nil {
		child.destroy()
		return nil, abi.ENOMEM
	}
	child.applyForkAdvice() // linux_madvise.go
	child.peak = child.resident
	return child, nil
}

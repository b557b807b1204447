package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
)

// Memory that is not reserved, as Solaris has it. Such a region is charged for
// each page when that gets an entry. If all memory is promised by then, the
// touch fails. That hurts only this space, so every other promise still holds.
//
// Go's runtime maps 40 MiB and touches 2. So our own tools, which must run on
// small machines, pay as they go: none of their anonymous mappings is reserved.

// fullCushion is charged ahead to such a program, and used only when nothing else
// is left. It lets a shell outlive, and kill, a program that has taken all the rest.
const fullCushion Pages = 256

var onePage = commit.Cost{Pages: 1}

// PayAsYouGo makes the anonymous mappings that come later unreserved. It follows SetImage, and fails with ENOMEM.
func (s *Space) PayAsYouGo() error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	cost := commit.Cost{Pages: fullCushion}
	if !s.mem.ledger.Admits(cost) {
		return abi.ENOMEM
	}
	s.image.paysAsItGoes = true
	s.cushion = fullCushion
	s.account.Charge(cost)
	return nil
}

// leavesUnreserved reports whether s does not reserve m, which is private and anonymous.
func (s *Space) leavesUnreserved(m Mapping) bool {
	heeded := s.mem.ledger.Mode != commit.Strict || s.dialect().heedsNoReserve
	return s.image.paysAsItGoes || m.NoReserve && heeded
}

func (s *Space) canPayForPage() bool { return s.cushion > 0 || s.mem.ledger.Admits(onePage) }

// payForEntry keeps the books when the entry for page changes, in a space that has unreserved regions.
func (s *Space) payForEntry(page Addr, old, to Entry) {
	if (old == 0) == (to == 0) || !s.regions.At(page).Unreserved {
		return
	}
	switch {
	case to == 0 && s.image.paysAsItGoes && s.cushion < fullCushion:
		s.cushion++
	case to == 0:
		s.account.Refund(onePage)
	case s.cushion > 0 && !s.mem.ledger.Admits(onePage):
		s.cushion--
	default:
		s.account.Charge(onePage)
	}
}

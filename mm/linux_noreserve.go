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

// maxPrecharged is charged ahead to such a program, and used only when nothing else
// is left. It lets a shell outlive, and kill, a program that has taken all the rest.
const maxPrecharged Pages = 256

var onePage = commit.Cost{Pages: 1}

// ChargeOnFault makes the anonymous mappings that come later unreserved. It follows SetImage, and fails with ENOMEM.
func (s *AddressSpace) ChargeOnFault() error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	cost := commit.Cost{Pages: maxPrecharged}
	if !s.mem.accounting.Allows(cost) {
		return abi.ENOMEM
	}
	s.image.chargedOnFault = true
	s.precharged = maxPrecharged
	s.account.Charge(cost)
	return nil
}

// leavesUnreserved reports whether s does not reserve m, which is private and anonymous.
func (s *AddressSpace) leavesUnreserved(request MapRequest) bool {
	heeded := s.mem.accounting.Mode != commit.Strict || s.dialect().honorsNoReserve
	return s.image.chargedOnFault || request.NoReserve && heeded
}

func (s *AddressSpace) canChargePage() bool {
	return s.precharged > 0 || s.mem.accounting.Allows(onePage)
}

// chargeForPTE keeps the books when the entry for page changes, in a space that has unreserved regions.
func (s *AddressSpace) chargeForPTE(page Addr, old, to PTE) {
	if (old == 0) == (to == 0) || !s.regions.At(page).Unreserved {
		return
	}
	switch {
	case to == 0 && s.image.chargedOnFault && s.precharged < maxPrecharged:
		s.precharged++
	case to == 0:
		s.account.Uncharge(onePage)
	case s.precharged > 0 && !s.mem.accounting.Allows(onePage):
		s.precharged--
	default:
		s.account.Charge(onePage)
	}
}

package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
)

// Unreserved memory (MAP_NORESERVE), with the rules of Solaris. Such a region is not charged when it is created. Each page is
// charged when it first gets a PTE. If the commit limit has been reached by then, the page fault fails. That affects only this
// address space, so all other committed memory is still guaranteed.
//
// Go's runtime maps 40 MiB and uses 2 MiB of it. Our own programs must run on small machines, so all of their
// anonymous mappings are unreserved.

// maxPrecharged is charged in advance to such a program, and used only at the commit limit. It lets the shell keep running,
// and kill a program that has taken all other memory.
const maxPrecharged Pages = 256

var onePage = commit.Cost{Pages: 1}

// ChargeOnFault makes all later anonymous mappings unreserved. It is called after SetImage, and fails with ENOMEM.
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

// leavesUnreserved reports whether a private anonymous mapping will be unreserved.
func (s *AddressSpace) leavesUnreserved(request MapRequest) bool {
	honored := s.mem.accounting.Mode != commit.Strict || s.dialect().honorsNoReserve
	return s.image.chargedOnFault || request.NoReserve && honored
}

func (s *AddressSpace) canChargePage() bool {
	return s.precharged > 0 || s.mem.accounting.Allows(onePage)
}

// chargeForPTE updates the charge when the PTE for page changes, in an address space that has unreserved regions.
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

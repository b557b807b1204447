package mm

import (
	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/pagetable"
	"tidemark/mm/swap"
)

// The tests are outside the package, so that they hold for any design. These are all that they see of its insides.

func (m *Memory) Sabotage(fail func() bool)      { m.injectFailure = fail }
func (m *Memory) Ledger() *commit.Accounting     { return &m.accounting }
func (m *Memory) Frames() *frame.Allocator       { return m.frames }
func (m *Memory) Slots() *swap.Area              { return m.slots }
func (s *AddressSpace) Account() *commit.Account { return &s.account }
func (s *AddressSpace) Rules() *Settings         { return s.settings }
func (s *AddressSpace) Lookup(addr Addr) *PTE    { return s.tables.Lookup(addr) }
func (s *AddressSpace) Walk(addr Addr)           { s.tables.Walk(addr) }

// Mappers returns the spaces in which the reverse map finds f, once for each entry. It stops after most.
func (m *Memory) Mappers(f Frame, most int) (spaces []*AddressSpace) {
	for ref := range m.reverseMap(f) {
		spaces = append(spaces, ref.space)
		if len(spaces) == most {
			break
		}
	}
	return spaces
}

// PretendSwapped makes a page that has been touched look as if it were in a slot, in a kernel that may not swap yet.
func (s *AddressSpace) PretendSwapped(page Addr, slot disk.Block) {
	s.unmapPages(Range{Start: page, End: page + PageSize})
	s.mem.slots.Alloc(int(slot) + 1)
	for lower := range slot {
		s.mem.slots.DecRef(lower)
	}
	*s.tables.Lookup(page) = pagetable.ForSlot(slot)
}

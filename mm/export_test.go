package mm

import (
	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/pagetable"
	"tidemark/mm/swap"
)

// The tests are outside the package, so that they hold for any design. These are all that they see of its insides.

func (m *Memory) Sabotage(fail func() bool) { m.sabotage = fail }
func (m *Memory) Ledger() *commit.Ledger    { return &m.ledger }
func (m *Memory) Frames() *frame.Allocator  { return m.frames }
func (m *Memory) Slots() *swap.Area         { return m.slots }
func (s *Space) Account() *commit.Account   { return &s.account }
func (s *Space) Rules() *Rules              { return s.rules }
func (s *Space) Lookup(addr Addr) *Entry    { return s.tables.Lookup(addr) }
func (s *Space) Walk(addr Addr)             { s.tables.Walk(addr) }

// Mappers returns the spaces in which the reverse map finds f, once for each entry. It stops after most.
func (m *Memory) Mappers(f Frame, most int) (spaces []*Space) {
	for at := range m.mappingsOf(f) {
		spaces = append(spaces, at.space)
		if len(spaces) == most {
			break
		}
	}
	return spaces
}

// PretendSwapped makes a page that has been touched look as if it were in a slot, in a kernel that may not swap yet.
func (s *Space) PretendSwapped(page Addr, slot disk.Block) {
	s.dropPages(Range{Start: page, End: page + PageSize})
	s.mem.slots.Take(int(slot) + 1)
	for lower := range slot {
		s.mem.slots.Drop(lower)
	}
	*s.tables.Lookup(page) = pagetable.ForSlot(slot)
}

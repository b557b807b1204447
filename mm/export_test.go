package mm

import (
	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/pagetable"
	"tidemark/mm/swap"
)

// The tests are in a separate package, so that they work with any design. This file exports the only internals that they use.

func (m *Memory) InjectFailures(fail func() bool) { m.injectFailure = fail }
func (m *Memory) Accounting() *commit.Accounting  { return &m.accounting }
func (m *Memory) Frames() *frame.Allocator        { return m.frames }
func (m *Memory) Slots() *swap.Area               { return m.slots }
func (s *AddressSpace) Account() *commit.Account  { return &s.account }
func (s *AddressSpace) Settings() *Settings       { return s.settings }
func (s *AddressSpace) Lookup(addr Addr) *PTE     { return s.tables.Lookup(addr) }
func (s *AddressSpace) Walk(addr Addr)            { s.tables.Walk(addr) }

// PageOut is MADV_PAGEOUT, for a test that lets the whole kernel wait for the disk.
func (s *AddressSpace) PageOut(r Range) error {
	for rest := r; !rest.Empty(); {
		var err error
		rest, _, err = s.StartPageOut(rest)
		s.mem.WaitForAllIO()
		if err != nil {
			return err
		}
	}
	return s.CheckMapped(r)
}

// Mappers returns the address space of each PTE that the reverse map finds for f. It returns no more than most results.
func (m *Memory) Mappers(f Frame, most int) (spaces []*AddressSpace) {
	for ref := range m.reverseMap(f) {
		spaces = append(spaces, ref.space)
		if len(spaces) == most {
			break
		}
	}
	return spaces
}

// MarkSwapped makes a touched page look as if it were in the given swap slot. It works in a kernel that cannot swap yet.
func (s *AddressSpace) MarkSwapped(page Addr, slot disk.Block) {
	s.unmapPages(Range{Start: page, End: page + PageSize})
	s.mem.slots.Alloc(int(slot) + 1)
	for lower := range slot {
		s.mem.slots.DecRef(lower)
	}
	*s.tables.Lookup(page) = pagetable.ForSlot(slot)
}

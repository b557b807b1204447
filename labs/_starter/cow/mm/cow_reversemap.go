package mm

// This is the starter code for the cow lab: see labs/cow.md. It assumes that only one PTE maps a private frame.

// privateReverseMap yields each PTE that maps f, a PrivatePage, until yield returns false. The caller may
// clear the PTEs as it goes.
func (m *Memory) privateReverseMap(f Frame, yield func(pteRef) bool) {
	desc := m.frameTable[f]
	if only, ok := m.addressSpaces.get(desc.owner).findPTE(desc.page, f); ok {
		yield(only)
	}
}

// prepareToMove prepares the pages of r for mremap, which will move each PTE and change the address in each frame's
// descriptor. If it fails, no page has lost its contents.
func (s *AddressSpace) prepareToMove(r Range) error {
	return nil
}

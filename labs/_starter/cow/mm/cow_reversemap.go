package mm

// This is the stand-in for the cow lab: see labs/cow.md. It counts on a private frame having just one entry.

// privateReverseMap yields each mapping of f, a PrivatePage, until yield returns false. The caller may remove them as it goes.
func (m *Memory) privateReverseMap(f Frame, yield func(pteRef) bool) {
	desc := m.frameTable[f]
	if only, ok := m.addressSpaces.get(desc.owner).findPTE(desc.page, f); ok {
		yield(only)
	}
}

// prepareToMove readies the pages of r for mremap, which will give each a new
// address, in its entry and in its frame's row. If it fails, no page has lost its contents.
func (s *AddressSpace) prepareToMove(r Range) error {
	return nil
}

package mm

import "tidemark/mm/region"

// This is the starter code for the lazy lab: see labs/lazy.md. The stack has a fixed size.

const fixedStack = 256 << 10

// MapStack adds the stack's region, which ends at UserTop. size is the size of the stack's initial contents, in bytes. It
// fails with ENOMEM, or with EEXIST if something is there already.
func (s *AddressSpace) MapStack(size uint64, perm Perm) error {
	bottom := (UserTop - Addr(size) - fixedStack).PageDown()
	stack := MapRequest{Addr: bottom, Size: uint64(UserTop - bottom), Placement: NoReplace, Perm: perm, Kind: region.Stack}
	_, err := s.Map(stack)
	return err
}

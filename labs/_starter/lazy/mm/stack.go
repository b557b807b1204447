package mm

import "tidemark/mm/region"

// This is the stand-in for the lazy lab: see labs/lazy.md. A stack has a fixed size.

const fixedStack = 256 << 10

// MapStack gives s its stack, which ends at UserTop and is to start with size bytes in it.
// It fails with ENOMEM, or with EEXIST if something is there already.
func (s *AddressSpace) MapStack(size uint64, perm Perm) error {
	bottom := (UserTop - Addr(size) - fixedStack).PageDown()
	stack := MapRequest{Addr: bottom, Size: uint64(UserTop - bottom), Placement: NoReplace, Perm: perm, Kind: region.Stack}
	_, err := s.Map(stack)
	return err
}

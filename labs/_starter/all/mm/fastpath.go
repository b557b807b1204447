package mm

import "tidemark/mm/region"

// The finished kernel has some fast paths, which only save time. They depend on its solutions to the labs, so a handout never
// uses them. You do not need to change this file, or call it.

func (s *AddressSpace) canUseFastPath(Range) bool              { return false }
func (s *AddressSpace) canMoveFast(Range, *region.Region) bool { return false }

func (s *AddressSpace) unmapPagesFast(Range)             { panic(noFastPaths) }
func (s *AddressSpace) copyPTEsFast(*AddressSpace) error { panic(noFastPaths) }
func (s *AddressSpace) movePagesFast(Range, Addr) error  { panic(noFastPaths) }

const noFastPaths = "this kernel has no fast paths"

// FaultAround is called after a successful page fault that read or executed addr. It may map some nearby pages too.
func (s *AddressSpace) FaultAround(addr Addr) {}

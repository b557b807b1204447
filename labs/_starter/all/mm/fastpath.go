package mm

import "tidemark/mm/region"

// The finished kernel has some shortcuts, which only make it faster. They lean on its own
// answers to the labs, so here none is ever taken. You need not touch this file, or call it.

func (s *AddressSpace) canUseFastPath(Range) bool                 { return false }
func (s *AddressSpace) canMoveFast(Range, *region.Region) bool { return false }

func (s *AddressSpace) unmapPagesFast(Range)             { panic(noFastPaths) }
func (s *AddressSpace) copyPTEsFast(*AddressSpace) error      { panic(noFastPaths) }
func (s *AddressSpace) movePagesFast(Range, Addr) error { panic(noFastPaths) }

const noFastPaths = "this kernel has no shortcuts"

// FaultAround follows a fault that read addr or ran it, and was served. It may map some neighbours too.
func (s *AddressSpace) FaultAround(addr Addr) {}

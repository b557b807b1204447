package mm

import "tidemark/mm/region"

// The finished kernel has some shortcuts, which only make it faster. They lean on its own
// answers to the labs, so here none is ever taken. You need not touch this file, or call it.

func (s *Space) suitsShortcuts(Range) bool                 { return false }
func (s *Space) mayMoveQuickly(Range, *region.Region) bool { return false }

func (s *Space) dropQuickly(Range)             { panic(noShortcuts) }
func (s *Space) giveQuickly(*Space) error      { panic(noShortcuts) }
func (s *Space) moveQuickly(Range, Addr) error { panic(noShortcuts) }

const noShortcuts = "this kernel has no shortcuts"

// MapAround follows a fault that read addr or ran it, and was served. It may map some neighbours too.
func (s *Space) MapAround(addr Addr) {}

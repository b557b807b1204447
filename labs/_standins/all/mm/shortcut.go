package mm

import "tidemark/mm/region"

// The finished kernel has some shortcuts, which only make it faster. They lean on its
// own answers to the labs, so here none is ever taken. You need not touch this file.

// MapAround follows a fault that read addr or ran it, and was served. It may map some neighbours too.
func (s *Space) MapAround(addr Addr) {}

// mayMoveQuickly reports whether moveQuickly can carry the pages of r to a region like model.
func (s *Space) mayMoveQuickly(r Range, model *region.Region) bool { return false }

// moveQuickly is movePages, if mayMoveQuickly says so.
func (s *Space) moveQuickly(r Range, distance Addr) error { return s.movePages(r, distance) }

package mm

import "tidemark/mm/commit"

// This is the stand-in for the limits lab: see labs/limits.md. It heeds none of a process's own limits.

// affords reports whether s may have d more.
func (s *Space) affords(d demand) bool {
	// Regions live on the kernel's own heap, so this much is needed to keep the kernel alive.
	return s.regions.HasRoom(d.regions) && s.mem.ledger.Admits(d.cost)
}

// fileQuota returns the most that all files together may be charged.
func (m *Memory) fileQuota() Pages { return m.ledger.Limit() }

// affords reports whether o may be charged c more.
func (o *Object) affords(c commit.Cost) bool { return o.mem.ledger.Admits(c) }

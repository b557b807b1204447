package mm

import "tidemark/mm/commit"

// This is the stand-in for the limits lab: see labs/limits.md. It heeds none of a process's own limits.

// withinLimits reports whether s may have d more.
func (s *AddressSpace) withinLimits(change usageChange) bool {
	// Regions live on the kernel's own heap, so this much is needed to keep the kernel alive.
	return s.regions.HasRoom(change.regions) && s.mem.accounting.Allows(change.cost)
}

// fileQuota returns the most that all files together may be charged.
func (m *Memory) fileQuota() Pages { return m.accounting.Limit() }

// withinLimits reports whether o may be charged c more.
func (o *Object) withinLimits(c commit.Cost) bool { return o.mem.accounting.Allows(c) }

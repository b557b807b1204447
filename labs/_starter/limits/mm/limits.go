package mm

import "tidemark/mm/commit"

// This is the starter code for the limits lab: see labs/limits.md. It ignores a process's resource limits.

// withinLimits reports whether all the limits allow the given change to s.
func (s *AddressSpace) withinLimits(change usageChange) bool {
	// Regions are stored on the kernel's own heap, so the kernel needs this check to protect itself.
	return s.regions.HasRoom(change.regions) && s.mem.accounting.Allows(change.cost)
}

// fileQuota returns the most that all files together may be charged.
func (m *Memory) fileQuota() Pages { return m.accounting.Limit() }

// withinLimits reports whether the limits allow o to be charged c more.
func (o *Object) withinLimits(c commit.Cost) bool { return o.mem.accounting.Allows(c) }

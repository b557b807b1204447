package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
)

// The limits that can refuse a new mapping, or the growth of a file. brk must give a reason when it refuses, so it has
// its own checks in brk.go.
//
// A limit refuses only a request that increases the amount being limited. So a process that is over a
// limit can always free memory.

// withinLimits reports whether all the limits allow the given change to s.
func (s *AddressSpace) withinLimits(change usageChange) bool {
	if !s.regions.HasRoom(change.regions) {
		return false
	}
	if change.size > 0 && (s.size+change.size).Bytes() > s.limit(abi.RLIMIT_AS) {
		return false
	}
	if change.data > 0 && (s.data+change.data).Bytes() > s.dialect().mappedDataLimit(s.settings) {
		return false
	}
	return s.mem.accounting.Allows(change.cost)
}

// fileQuota returns the most that all files together may be charged. Files outlive the programs that create them, so enough
// memory must remain to start a program that removes them.
func (m *Memory) fileQuota() Pages { return m.accounting.Limit() / 2 }

// withinLimits reports whether the limits allow o to be charged c more.
func (o *Object) withinLimits(c commit.Cost) bool {
	m := o.mem
	if o.isFile && c.Total() > 0 && m.files.Charged().Total()+c.Total() > m.fileQuota() {
		return false
	}
	return m.accounting.Allows(c)
}

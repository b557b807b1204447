package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
)

// When to refuse a mapping, or a file's growth. brk must say why it refuses, so it has its own rules in brk.go.
// Each limit stops only a request that adds to what it counts: one who is over it can always give back.

// withinLimits reports whether s may have d more.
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

// fileQuota returns the most that all files together may be charged. They outlive
// the programs that make them, so there must be room left to start one that removes them.
func (m *Memory) fileQuota() Pages { return m.accounting.Limit() / 2 }

// withinLimits reports whether o may be charged c more.
func (o *Object) withinLimits(c commit.Cost) bool {
	m := o.mem
	if o.isFile && c.Total() > 0 && m.files.Charged().Total()+c.Total() > m.fileQuota() {
		return false
	}
	return m.accounting.Allows(c)
}

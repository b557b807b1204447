package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
)

// When to refuse a mapping, or a file's growth. brk must say why it refuses, so it has its own rules in brk.go.
// Each limit stops only a request that adds to what it counts: one who is over it can always give back.

// affords reports whether s may have d more.
func (s *Space) affords(d demand) bool {
	if !s.regions.HasRoom(d.regions) {
		return false
	}
	if d.size > 0 && (s.size+d.size).Bytes() > s.limit(abi.RLIMIT_AS) {
		return false
	}
	if d.data > 0 && (s.data+d.data).Bytes() > s.dialect().mappedDataLimit(s.rules) {
		return false
	}
	return s.mem.ledger.Admits(d.cost)
}

// fileQuota returns the most that all files together may be charged. They outlive
// the programs that make them, so there must be room left to start one that removes them.
func (m *Memory) fileQuota() Pages { return m.ledger.Limit() / 2 }

// affords reports whether o may be charged c more.
func (o *Object) affords(c commit.Cost) bool {
	m := o.mem
	if o.isFile && c.Total() > 0 && m.files.Held().Total()+c.Total() > m.fileQuota() {
		return false
	}
	return m.ledger.Admits(c)
}

package abi

import (
	"iter"
	"math/bits"
)

// A CPU is a processor's number, from 0.
type CPU int

// MaxCPUs is the maximum number of CPUs in a machine.
const MaxCPUs = 8

// A CPUSet has a bit for each CPU. It is the first word of Linux's cpu_set_t.
type CPUSet uint64

// FirstCPUs returns the set of CPUs 0 to n-1.
func FirstCPUs(n int) CPUSet { return 1<<n - 1 }

// Set returns the set that has only c.
func (c CPU) Set() CPUSet { return 1 << uint(c) }

// Has reports whether c is in s.
func (s CPUSet) Has(c CPU) bool { return s&c.Set() != 0 }

// Len returns how many CPUs are in s.
func (s CPUSet) Len() int { return bits.OnesCount64(uint64(s)) }

// All yields the CPUs in s, in order.
func (s CPUSet) All() iter.Seq[CPU] {
	return func(yield func(CPU) bool) {
		for c := range CPU(bits.Len64(uint64(s))) {
			if s.Has(c) && !yield(c) {
				return
			}
		}
	}
}

// The commands of membarrier.
const (
	MEMBARRIER_CMD_QUERY                                = 0
	MEMBARRIER_CMD_GLOBAL                               = 1 << 0
	MEMBARRIER_CMD_GLOBAL_EXPEDITED                     = 1 << 1
	MEMBARRIER_CMD_REGISTER_GLOBAL_EXPEDITED            = 1 << 2
	MEMBARRIER_CMD_PRIVATE_EXPEDITED                    = 1 << 3
	MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED           = 1 << 4
	MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE          = 1 << 5
	MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE = 1 << 6
)

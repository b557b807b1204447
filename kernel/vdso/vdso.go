//go:build tidemark

// Package vdso builds the vDSO: the one page of the kernel's code that runs in user mode.
//
// Reading the clock needs no privilege, because the time is only the CPU's time-stamp counter, scaled. So every
// process is given a tiny shared library that reads it without a system call, and glibc, musl and Go all use that
// library. See Linux's vdso(7).
//
//	| the headers of an ELF library | a Clock | clock_gettime | gettimeofday | time |
//
// The functions are written in Go's assembly language, and are copied from the kernel's own code.
package vdso

//lint:file-ignore U1000 The assembly uses what Go does not.

import (
	"math/bits"
	"time"
	"unsafe"

	"tidemark/abi"
)

// A Clock converts the time-stamp counter to a time. The kernel and the vDSO do the same calculation, so they agree.
type Clock struct {
	start  uint64        // the counter, at boot
	scale  uint64        // nanoseconds in a tick, times 2³²
	Booted time.Duration // since 1970
}

const scaleBits = 32

// NewClock returns a clock that reads 0 when the counter reads start.
func NewClock(nanosPerTick float64, start uint64, booted time.Duration) Clock {
	return Clock{start: start, scale: uint64(nanosPerTick * (1 << scaleBits)), Booted: booted}
}

// At returns the time since boot.
func (c *Clock) At(ticks uint64) time.Duration {
	high, low := bits.Mul64(ticks-c.start, c.scale)
	return time.Duration(high<<(64-scaleBits) | low>>scaleBits)
}

// Where things are in the page.
const (
	pageSize    = 4096
	clockOffset = 1024
	codeOffset  = 2048
	codeSize    = 256 // more than any of the functions takes
)

// functionNames are in the order of entries.
var functionNames = [...]string{"__vdso_clock_gettime", "__vdso_gettimeofday", "__vdso_time"}

// entries holds the address of each function in the kernel.
var entries [len(functionNames)]*[codeSize]byte

// Page returns the library, for a machine with the given clock.
func Page(c Clock) []byte {
	page := make([]byte, pageSize)
	headers := newLibrary()
	copy(page[:clockOffset], abi.Bytes(&headers))
	copy(page[clockOffset:], abi.Bytes(&c))
	for i, code := range entries {
		copy(page[codeOffset+i*codeSize:], code[:])
	}
	return page
}

// The compiler refuses this if the headers grow into the clock.
const _ = clockOffset - unsafe.Sizeof(library{})

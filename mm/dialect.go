package mm

import "tidemark/abi"

// A Dialect is one system's documented brk. See docs/brk.md for the same table in words.
type Dialect struct {
	firstUnit Addr    // the first break is end, rounded up to this
	argUnit   Addr    // and every later one is rounded up to this
	measure   measure // what is held against RLIMIT_DATA
	sizeUnit  Addr    // rounded up to this
	guard     Addr    // the gap that the heap leaves below a mapping

	belowStart   abi.Errno // 0 reports success
	swapHeld     abi.Errno
	swapTooSmall abi.Errno

	zeroRegrown   bool // bytes that come back into the heap within a kept page are zeroed
	fussyShrink   bool // a shrink is refused over the limit, or over nothing
	limitMappings bool // RLIMIT_DATA also bounds all private writable memory
}

type measure uint8

const (
	fromEnd         measure = iota // addr - end
	fromText                       // addr - etext
	withDataSegment                // addr - first break + the last segment's size in the file
)

const (
	einval, enomem, eagain = abi.EINVAL, abi.ENOMEM, abi.EAGAIN
	yes, no                = true, false
)

// Dialects is in the order of abi.Dialects. Any cause that has no column gives ENOMEM.
var Dialects = [len(abi.Dialects)]Dialect{
	// first, argument, measure, size, guard, below, held, small, zero, fussy, mappings
	{1, 1, fromEnd, 1, 0, einval, eagain, eagain, yes, no, no},                   // native
	{PageSize, 1, withDataSegment, 1, PageSize, 0, enomem, enomem, no, yes, yes}, // linux
	{1, 1, fromText, 1, 0, einval, enomem, enomem, no, no, no},                   // freebsd
	{8, 8, fromEnd, 1, 0, enomem, eagain, enomem, no, no, no},                    // solaris
	{1, 1, fromEnd, PageSize, 0, enomem, enomem, enomem, yes, no, no},            // hpux
	{1, 1, fromEnd, 32, 0, enomem, enomem, enomem, yes, no, no},                  // hpux500
}

// largestHeap returns the most that the break may stand above its first value.
// Linux, which counts every mapping against the limit instead, has no such cap.
func (d *Dialect) largestHeap(first Addr) uint64 {
	if d.limitMappings {
		return uint64(UserTop - first)
	}
	return min(1<<40, uint64(UserTop-first))
}

// errno returns what the dialect's libc reports when brk is refused.
func (d *Dialect) errno(cause abi.Cause, shrinking bool) abi.Errno {
	switch {
	case cause == abi.BelowStart:
		return d.belowStart
	case shrinking && d.fussyShrink:
		return 0 // glibc sees a break at or above the one that it asked for
	case cause == abi.SwapHeld:
		return d.swapHeld
	case cause == abi.SwapTooSmall:
		return d.swapTooSmall
	}
	return abi.ENOMEM
}

// roundUp rounds a up to unit, a power of two.
func roundUp(a, unit Addr) Addr { return (a + unit - 1) &^ (unit - 1) }

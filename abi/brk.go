package abi

import "fmt"

// PR_TIDEMARK is the prctl option for what Linux cannot tell or do. The second
// argument is one of the requests below. On Linux the call fails with EINVAL.
const PR_TIDEMARK = 0x54494445 // "TIDE"

// Requests. user/libc/c/brk.c repeats these, and Refusal.
const (
	BrkWhy        = 1 // store this thread's last answer from brk in the Refusal at the third argument
	BrkCeiling    = 2 // return the highest break that limits and mappings allow
	BrkSetDialect = 3 // adopt the dialect named by the C string at the third argument
	BrkGetDialect = 4 // return the dialect's index in Dialects

	HoldHeap   = 5 // hold the heap to the frames that the HeapQuota at the third argument asks for
	HeapFrames = 6 // store the Frames that the heap is held to at the third argument
	TraceNote  = 7 // put the C string at the third argument in the trace, if there is one
)

// Dialects names the dialects of brk.
var Dialects = [...]string{"native", "linux", "freebsd", "solaris", "hpux", "hpux500"}

// OvercommitModes names the modes of commit accounting, in the order of /proc/sys/vm/overcommit_memory.
var OvercommitModes = [...]string{"heuristic", "always", "strict"}

// A Cause is a reason for brk to refuse. Asked and Allowed are the figures of a Refusal.
type Cause uint32

// The causes. Programs know these numbers, so a new one goes at the end. It also needs a row
// in causes, below, its twins in user/libc/extras.go and user/libc/c, and a rule in mm/brk.go.
const (
	Granted       Cause = iota
	BelowStart          // Asked is the address, and Allowed the first break
	TooLarge            // Asked is the heap's size, and Allowed the largest
	DataLimit           // Asked is the size that is held against RLIMIT_DATA
	SpaceLimit          // Asked is the size that is held against RLIMIT_AS
	InTheWay            // Asked is the address, and Allowed the highest break below the mapping
	SwapHeld            // Asked is the bytes to reserve, and Allowed the bytes not yet reserved
	SwapTooSmall        // likewise, but the request would fail even if nobody else held any
	NothingMapped       // a shrink over nothing, which Linux refuses; Asked is the address
	RegionLimit         // Allowed is the number of regions that the process has
	Unknown             // the kernel does not say, as Linux does not
	LockLimit           // after mlockall: Asked is the bytes that would be locked, and Allowed the most that may be
)

var causes = [...]struct{ name, format string }{
	Granted:       {name: "granted", format: ""},
	BelowStart:    {name: "below-start", format: "%#x is below the start of the heap, %#x"},
	TooLarge:      {name: "too-large", format: "a heap of %d bytes is over the largest size, %d"},
	DataLimit:     {name: "data-limit", format: "%d bytes of data is over the data limit, %d"},
	SpaceLimit:    {name: "address-space-limit", format: "%d bytes of mappings is over the address-space limit, %d"},
	InTheWay:      {name: "mapping-in-the-way", format: "a mapping is in the way of %#x: the break can reach %#x"},
	SwapHeld:      {name: "swap-held", format: "RAM and swap are held by others: %d bytes needed, %d left"},
	SwapTooSmall:  {name: "swap-too-small", format: "RAM and swap are too small: %d bytes needed, %d left"},
	NothingMapped: {name: "nothing-mapped", format: "nothing is mapped between %#x and the break, %#x"},
	RegionLimit:   {name: "region-limit", format: "no room for region number %d: the process may have %d"},
	Unknown:       {name: "unknown", format: "the kernel refused %#x and kept the break at %#x"},
	LockLimit:     {name: "lock-limit", format: "%d bytes would be locked in RAM, and %d may be"},
}

// known returns c, or Unknown if c comes from a later kernel.
func (c Cause) known() Cause {
	if int(c) >= len(causes) {
		return Unknown
	}
	return c
}

func (c Cause) String() string { return causes[c.known()].name }

// A Refusal is the kernel's account of a call to brk.
type Refusal struct {
	Cause          Cause
	Errno          uint32 // what the dialect's libc reports; 0 if it reports success
	Asked, Allowed uint64
}

// String gives the cause with its figures.
func (r Refusal) String() string {
	if r.Cause == Granted {
		return "granted"
	}
	return fmt.Sprintf(causes[r.Cause.known()].format, r.Asked, r.Allowed)
}

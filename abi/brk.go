package abi

import "fmt"

// PR_TIDEMARK is the prctl option for Tidemark's own extensions. The second argument of prctl is one of the requests below. On
// Linux, the system call fails with EINVAL.
const PR_TIDEMARK = 0x54494445 // "TIDE"

// The requests. "arg" is the third argument of prctl, a pointer. user/libc/c/brk.c repeats the first four, and brk.h repeats
// Refusal.
const (
	BrkWhy        = 1 // store the outcome of this thread's last brk in the Refusal at arg
	BrkCeiling    = 2 // return the highest break that limits and mappings allow
	BrkSetDialect = 3 // switch to the dialect named by the C string at arg
	BrkGetDialect = 4 // return the dialect's index in Dialects

	HoldHeap   = 5 // limit the number of frames that the heap may use, as the HeapQuota at arg specifies
	HeapFrames = 6 // store the state of the heap's quota in the Frames at arg
	TraceNote  = 7 // add the C string at arg to the trace, if tracing is on
)

// Dialects names the dialects. A process's dialect selects which system's brk rules it follows.
var Dialects = [...]string{"native", "linux", "freebsd", "solaris", "hpux", "hpux500"}

// OvercommitModes names the modes of commit accounting, in the order of /proc/sys/vm/overcommit_memory.
var OvercommitModes = [...]string{"heuristic", "always", "strict"}

// A Cause is the reason why the kernel refused a brk system call.
type Cause uint32

// The causes. The comments say what Asked and Allowed mean in a Refusal. Compiled programs depend on these numbers, so add a new
// cause at the end. It also needs a row in causes below, matching constants in user/libc/extras.go and user/libc/c, and a check
// in mm/brk.go.
const (
	Granted       Cause = iota
	BelowStart          // Asked is the requested address; Allowed is the start of the heap
	TooLarge            // Asked is the requested heap size; Allowed is the maximum heap size
	DataLimit           // Asked is the size that counts towards RLIMIT_DATA; Allowed is that limit
	SpaceLimit          // Asked is the size that counts towards RLIMIT_AS; Allowed is that limit
	InTheWay            // Asked is the requested address; Allowed is the highest possible break below the next mapping
	SwapHeld            // Asked is the bytes to commit; Allowed is the bytes still available under the commit limit
	SwapTooSmall        // as for SwapHeld, but the request would fail even with no other process
	NothingMapped       // Linux refuses to shrink the heap over unmapped pages. Asked is the address; Allowed is the break
	RegionLimit         // Asked is the number of regions needed; Allowed is the number that the process has
	Unknown             // the kernel gives no cause, as on Linux. Asked is the address; Allowed is the break
	LockLimit           // after mlockall: Asked is the bytes that would be locked in RAM; Allowed is the limit
)

var causes = [...]struct{ name, format string }{
	Granted:       {name: "granted", format: ""},
	BelowStart:    {name: "below-start", format: "%#x is below the start of the heap, %#x"},
	TooLarge:      {name: "too-large", format: "a heap of %d bytes is over the maximum heap size, %d"},
	DataLimit:     {name: "data-limit", format: "%d bytes of data is over the data limit, %d"},
	SpaceLimit:    {name: "address-space-limit", format: "%d bytes of mappings is over the address-space limit, %d"},
	InTheWay:      {name: "mapping-in-the-way", format: "a mapping is in the way of %#x: the break can reach %#x"},
	SwapHeld:      {name: "swap-held", format: "RAM and swap are held by others: %d bytes needed, %d left"},
	SwapTooSmall:  {name: "swap-too-small", format: "RAM and swap are too small: %d bytes needed, %d left"},
	NothingMapped: {name: "nothing-mapped", format: "nothing is mapped between %#x and the break, %#x"},
	RegionLimit:   {name: "region-limit", format: "too many regions: %d needed, and the process can have only %d"},
	Unknown:       {name: "unknown", format: "the kernel refused %#x and kept the break at %#x"},
	LockLimit:     {name: "lock-limit", format: "%d bytes of locked memory is over the locked-memory limit, %d"},
}

// known returns c, or Unknown if c is a cause that a newer kernel has added.
func (c Cause) known() Cause {
	if int(c) >= len(causes) {
		return Unknown
	}
	return c
}

func (c Cause) String() string { return causes[c.known()].name }

// A Refusal describes the outcome of a brk system call. If the call succeeded, its Cause is Granted.
type Refusal struct {
	Cause          Cause
	Errno          uint32 // the errno that the dialect's C library would set, or 0 if it would report success
	Asked, Allowed uint64
}

// String returns a message that explains the cause, and includes Asked and Allowed.
func (r Refusal) String() string {
	if r.Cause == Granted {
		return "granted"
	}
	return fmt.Sprintf(causes[r.Cause.known()].format, r.Asked, r.Allowed)
}

package mm

import "tidemark/abi"

// A dialect holds one operating system's rules for brk. docs/brk.md describes each of them.
type dialect struct {
	firstUnit   Addr   // the initial break is the end of the program, rounded up to a multiple of this
	breakUnit   Addr   // every later break is rounded up to a multiple of this
	largestHeap uint64 // in bytes

	measure               measure // which size is compared with RLIMIT_DATA
	sizeUnit              Addr    // that size is first rounded up to a multiple of this
	limitAppliesToShrinks bool    // a shrink is refused too, if it would leave the size over the limit
	limitAppliesToMmap    bool    // the limit also applies to all private writable memory

	gapBelowMapping     Addr // the heap must end at least this far below the next region
	shrinkNeedsMapping  bool // a shrink over pages where nothing is mapped is refused
	clearsRegainedBytes bool // when the heap shrinks and then grows within one page, the regained bytes are zeroed

	honorsNoReserve bool // MAP_NORESERVE has its effect even in strict mode

	// What the system's libc reports for a refusal. Any other cause gives ENOMEM.
	belowStart         abi.Errno
	swapHeld           abi.Errno
	swapTooSmall       abi.Errno
	hidesRefusedShrink bool // the libc reports success whenever the break is at or above the requested address
}

// A measure is a way to measure the size of the heap.
type measure uint8

const (
	fromEnd         measure = iota // from the end of the program
	fromText                       // from the end of its code
	withDataSegment                // from the initial break, plus the last segment's size in the file
)

const oneTiB = 1 << 40

var (
	native = dialect{
		firstUnit:           1,
		breakUnit:           1,
		largestHeap:         oneTiB,
		measure:             fromEnd,
		sizeUnit:            1,
		clearsRegainedBytes: true,
		belowStart:          abi.EINVAL,
		swapHeld:            abi.EAGAIN,
		swapTooSmall:        abi.EAGAIN,
	}

	// Linux 6 with glibc, from their observed behavior. The dialects below follow their systems' manual pages.
	linux = dialect{
		firstUnit:             PageSize,
		breakUnit:             1,
		largestHeap:           uint64(UserTop),
		measure:               withDataSegment,
		sizeUnit:              1,
		limitAppliesToShrinks: true,
		limitAppliesToMmap:    true,
		gapBelowMapping:       PageSize,
		shrinkNeedsMapping:    true,
		swapHeld:              abi.ENOMEM,
		swapTooSmall:          abi.ENOMEM,
		hidesRefusedShrink:    true, // so an address below the start is no error either
	}

	// FreeBSD 5.2.1.
	freebsd = dialect{
		firstUnit:    1,
		breakUnit:    1,
		largestHeap:  oneTiB,
		measure:      fromText,
		sizeUnit:     1,
		belowStart:   abi.EINVAL,
		swapHeld:     abi.ENOMEM,
		swapTooSmall: abi.ENOMEM,
	}

	// SunOS 5.11.
	solaris = dialect{
		firstUnit:       8,
		breakUnit:       8,
		largestHeap:     oneTiB,
		measure:         fromEnd,
		sizeUnit:        1,
		honorsNoReserve: true,
		belowStart:      abi.ENOMEM,
		swapHeld:        abi.EAGAIN, // its manual page calls this shortage temporary
		swapTooSmall:    abi.ENOMEM,
	}

	// HP-UX on machines with paging.
	hpux = dialect{
		firstUnit:           1,
		breakUnit:           1,
		largestHeap:         oneTiB,
		measure:             fromEnd,
		sizeUnit:            PageSize,
		clearsRegainedBytes: true,
		belowStart:          abi.ENOMEM,
		swapHeld:            abi.ENOMEM,
		swapTooSmall:        abi.ENOMEM,
	}

	// HP-UX on the Series 500, which had no paging.
	hpux500 = dialect{
		firstUnit:           1,
		breakUnit:           1,
		largestHeap:         oneTiB,
		measure:             fromEnd,
		sizeUnit:            32,
		clearsRegainedBytes: true,
		belowStart:          abi.ENOMEM,
		swapHeld:            abi.ENOMEM,
		swapTooSmall:        abi.ENOMEM,
	}
)

// dialects is in the order of the names in abi.Dialects.
var dialects = [len(abi.Dialects)]*dialect{&native, &linux, &freebsd, &solaris, &hpux, &hpux500}

func (s *AddressSpace) dialect() *dialect { return dialects[s.settings.Dialect] }

// firstBreak returns where d starts the heap of a program.
func (d *dialect) firstBreak(image Image) Addr { return image.End.RoundUp(d.firstUnit) }

// dataSize returns the size in bytes that d compares with RLIMIT_DATA when the break is at addr.
func (d *dialect) dataSize(image Image, addr Addr) uint64 {
	var size Addr
	switch d.measure {
	case fromEnd:
		size = addr - image.End
	case fromText:
		size = addr - image.TextEnd
	case withDataSegment:
		size = addr - d.firstBreak(image) + Addr(image.DataSize)
	}
	return uint64(size.RoundUp(d.sizeUnit))
}

// mappedDataLimit returns the largest total size of private writable regions, including the heap, that d allows.
func (d *dialect) mappedDataLimit(settings *Settings) uint64 {
	if !d.limitAppliesToMmap {
		return abi.RLIM_INFINITY
	}
	limit := settings.Limits[abi.RLIMIT_DATA]
	if limit.Soft == 0 { // Linux's special case: 0 turns brk off, and mmap is limited only by the higher, hard limit
		return limit.Hard
	}
	return limit.Soft
}

// errno returns what d's libc reports when brk is refused, or 0 for success.
func (d *dialect) errno(cause abi.Cause, shrinking bool) abi.Errno {
	if shrinking && d.hidesRefusedShrink {
		return 0
	}
	switch cause {
	case abi.BelowStart:
		return d.belowStart
	case abi.SwapHeld, abi.LockLimit:
		return d.swapHeld
	case abi.SwapTooSmall:
		return d.swapTooSmall
	}
	return abi.ENOMEM
}

// InjectedRefusal returns what Brk would say to a request for size bytes if all memory were committed to others.
func (s *AddressSpace) InjectedRefusal(size uint64) abi.Refusal {
	errno := s.dialect().errno(abi.SwapHeld, false)
	return abi.Refusal{Cause: abi.SwapHeld, Errno: uint32(errno), Asked: size}
}

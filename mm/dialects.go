package mm

import "tidemark/abi"

// A dialect is one system's brk. docs/brk.md has the same in words.
type dialect struct {
	firstUnit   Addr   // the first break is the program's end, rounded up to this
	breakUnit   Addr   // every later break is rounded up to this
	largestHeap uint64 // in bytes

	measure           measure // what is held against RLIMIT_DATA
	sizeUnit          Addr    // that size is rounded up to this
	limitBindsShrinks bool    // a shrink is refused too, if it would leave the size over the limit
	limitBindsMmap    bool    // the limit also bounds all private writable memory

	gapBelowMapping    Addr // the heap stops this far short of a mapping
	shrinkNeedsMapping bool // a shrink over pages where nothing is mapped is refused
	zeroesRegrown      bool // bytes that come back into the heap within a kept page are zeroed

	honorsNoReserve bool // MAP_NORESERVE counts under strict accounting too

	// What the system's libc reports for a refusal. Any other cause gives ENOMEM.
	belowStart         abi.Errno
	swapHeld           abi.Errno
	swapTooSmall       abi.Errno
	hidesRefusedShrink bool // it reports success whenever the break is at or above the address
}

// A measure is a way to size the heap.
type measure uint8

const (
	fromEnd         measure = iota // from the end of the program
	fromText                       // from the end of its code
	withDataSegment                // from the first break, plus the last segment's size in the file
)

const oneTiB = 1 << 40

var (
	native = dialect{
		firstUnit:     1,
		breakUnit:     1,
		largestHeap:   oneTiB,
		measure:       fromEnd,
		sizeUnit:      1,
		zeroesRegrown: true,
		belowStart:    abi.EINVAL,
		swapHeld:      abi.EAGAIN,
		swapTooSmall:  abi.EAGAIN,
	}

	// Linux 6 with glibc, as they behave. The others follow their manual pages.
	linux = dialect{
		firstUnit:          PageSize,
		breakUnit:          1,
		largestHeap:        uint64(UserTop),
		measure:            withDataSegment,
		sizeUnit:           1,
		limitBindsShrinks:  true,
		limitBindsMmap:     true,
		gapBelowMapping:    PageSize,
		shrinkNeedsMapping: true,
		swapHeld:           abi.ENOMEM,
		swapTooSmall:       abi.ENOMEM,
		hidesRefusedShrink: true, // so an address below the start is no error either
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
		swapHeld:        abi.EAGAIN, // its page calls this lack temporary
		swapTooSmall:    abi.ENOMEM,
	}

	// HP-UX on machines with paging.
	hpux = dialect{
		firstUnit:     1,
		breakUnit:     1,
		largestHeap:   oneTiB,
		measure:       fromEnd,
		sizeUnit:      PageSize,
		zeroesRegrown: true,
		belowStart:    abi.ENOMEM,
		swapHeld:      abi.ENOMEM,
		swapTooSmall:  abi.ENOMEM,
	}

	// HP-UX on the Series 500, which had none.
	hpux500 = dialect{
		firstUnit:     1,
		breakUnit:     1,
		largestHeap:   oneTiB,
		measure:       fromEnd,
		sizeUnit:      32,
		zeroesRegrown: true,
		belowStart:    abi.ENOMEM,
		swapHeld:      abi.ENOMEM,
		swapTooSmall:  abi.ENOMEM,
	}
)

// dialects is in the order of the names in abi.Dialects.
var dialects = [len(abi.Dialects)]*dialect{&native, &linux, &freebsd, &solaris, &hpux, &hpux500}

func (s *AddressSpace) dialect() *dialect { return dialects[s.settings.Dialect] }

// firstBreak returns where d starts the heap of a program.
func (d *dialect) firstBreak(image Image) Addr { return image.End.RoundUp(d.firstUnit) }

// dataSize returns the bytes that d holds against RLIMIT_DATA when the break is at addr.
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

// mappedDataLimit returns the most bytes of private writable regions, the heap included, that d allows under rules.
func (d *dialect) mappedDataLimit(settings *Settings) uint64 {
	if !d.limitBindsMmap {
		return abi.RLIM_INFINITY
	}
	limit := settings.Limits[abi.RLIMIT_DATA]
	if limit.Soft == 0 { // Valgrind does this to turn brk off, so Linux lets mappings go on to the hard limit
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

// InjectedRefusal returns what Brk would say to a request for size bytes if all memory were promised to others.
func (s *AddressSpace) InjectedRefusal(size uint64) abi.Refusal {
	errno := s.dialect().errno(abi.SwapHeld, false)
	return abi.Refusal{Cause: abi.SwapHeld, Errno: uint32(errno), Asked: size}
}

//go:build tidemark

package bare

import (
	"unsafe"

	"tidemark/boot"
)

// The pool is the fixed part of RAM that backs the runtime's address space, a
// page at a time on first touch. It is apart from package mm, which needs a Go heap to run.

const (
	pageSize  = 4096
	frameMask = 0x000ffffffffff000
	present   = 1
	tableBits = present | 2       // writable
	dataBits  = tableBits | 1<<63 // and not executable
)

var (
	poolStart, poolNext, poolEnd uint64
	freed                        uint64 // a list of pages, linked through their first words
	inUse, peak                  uint64 // in bytes
	heapNext                     uint64 = boot.HeapBase
)

//go:nosplit
func initPool() {
	// The boot loader puts the command line just after the kernel.
	poolStart = (uint64(info().commandLine) + uint64(len(CommandLine())) + pageSize) &^ (pageSize - 1)
	poolNext = poolStart
	poolEnd = poolStart + boot.PoolSize(boot.Scale(RAMSize()))
}

// Pool reports the bytes of the pool that are in use, the most that ever were, and its size.
func Pool() (used, most, size uint64) { return inUse, peak, poolEnd - poolStart }

// reserved reports whether addr is the runtime's to touch.
//
//go:nosplit
func reserved(addr uint64) bool {
	return boot.HeapBase <= addr && addr < heapNext || addr >= boot.KernelBase+boot.TextAddr && addr < boot.KernelBase+64<<20
}

//go:nosplit
func takePage() uint64 {
	p := freed
	switch {
	case p != 0:
		freed = *word(boot.DirectMap + p)
	case poolNext < poolEnd:
		p = poolNext
		poolNext = poolNext + pageSize
	default:
		die("panic: the kernel's Go heap is exhausted\n")
	}
	inUse += pageSize
	peak = max(peak, inUse)
	clear(unsafe.Slice(word(boot.DirectMap+p), pageSize/8))
	return p
}

// back maps a zeroed page at addr.
//
//go:nosplit
func back(addr uint64) {
	table := uint64(boot.KernelRoot)
	for shift := 39; shift > 12; shift -= 9 {
		entry := word(boot.DirectMap + table + addr>>shift&511*8)
		if *entry == 0 {
			*entry = takePage() | tableBits
		}
		table = *entry & frameMask
	}
	*word(boot.DirectMap + table + addr>>12&511*8) = takePage() | dataBits
}

// release returns the pages in [addr, end) to the pool.
//
//go:nosplit
func release(addr, end uint64) {
	for addr < end {
		entry := word(boot.DirectMap + boot.KernelRoot + addr>>39&511*8)
		shift := 39
		for shift > 12 && *entry != 0 {
			shift -= 9
			entry = word(boot.DirectMap + *entry&frameMask + addr>>shift&511*8)
		}
		if p := *entry & frameMask; p != 0 {
			*entry = 0
			Invalidate(addr)
			*word(boot.DirectMap + p) = freed
			freed = p
			inUse -= pageSize
		}
		addr = (addr>>shift + 1) << shift
	}
}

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

// Released counts the pages that have been unmapped. Only the CPU that unmapped them has invalidated its TLB, so the
// other CPUs watch this count.
var Released uint64

//go:nosplit
func pageUp(n uint64) uint64 { return (n + pageSize - 1) / pageSize * pageSize }

//go:nosplit
func initPool() {
	// The boot loader puts the command line just after the kernel.
	poolStart = pageUp(uint64(info().commandLine) + uint64(len(CommandLine())) + 1)
	poolNext = poolStart
	poolEnd = poolStart + boot.PoolSize(boot.Scale(RAMSize()))
}

// Pool reports the bytes of the pool that are in use, the most that ever were, and its size.
func Pool() (used, most, size uint64) { return inUse, peak, poolEnd - poolStart }

// reserved reports whether the runtime has mapped addr.
//
//go:nosplit
func reserved(addr uint64) bool {
	const imageStart, imageEnd = boot.KernelBase + boot.TextAddr, boot.KernelBase + 64<<20
	inHeap := boot.HeapBase <= addr && addr < heapNext
	inImage := imageStart <= addr && addr < imageEnd
	return inHeap || inImage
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

// This is the walk of package mm/pagetable, which cannot run this early. A level is named by its shift.
const (
	topShift  = 39
	leafShift = 12
	indexBits = 9
)

// entryIn returns the entry for addr in the table at a physical address.
//
//go:nosplit
func entryIn(table, addr uint64, shift int) *uint64 {
	const entrySize, entries = 8, 1 << indexBits
	index := (addr >> shift) % entries
	return word(boot.DirectMap + table + index*entrySize)
}

// back maps a zeroed page at addr.
//
//go:nosplit
func back(addr uint64) {
	table := uint64(boot.KernelRoot)
	for shift := topShift; shift > leafShift; shift -= indexBits {
		entry := entryIn(table, addr, shift)
		if *entry == 0 {
			*entry = takePage() | tableBits
		}
		table = *entry & frameMask
	}
	*entryIn(table, addr, leafShift) = takePage() | dataBits
}

// release returns the pages of size bytes from addr to the pool.
//
//go:nosplit
func release(addr, size uint64) {
	end := addr + size
	for addr < end {
		shift := topShift
		entry := entryIn(boot.KernelRoot, addr, shift)
		for shift > leafShift && *entry != 0 {
			shift -= indexBits
			entry = entryIn(*entry&frameMask, addr, shift)
		}
		if p := *entry & frameMask; p != 0 {
			*entry = 0
			Invalidate(addr)
			Released++
			*word(boot.DirectMap + p) = freed
			freed = p
			inUse -= pageSize
		}
		span := uint64(1) << shift // skip all that this entry covers
		addr += span - addr%span
	}
}

// Package boot defines the layout of physical and virtual memory. Its subpackage bare gets from the boot loader to main, and
// provides what Go's runtime expects from Linux.
//
// Physical memory:
//
//	LowDMA      device queues and buffers
//	LoadAddr    Multiboot header, first GDT, first page tables
//	TextAddr    the kernel's text, data and BSS
//	            the pool that backs the kernel's Go heap
//	            everything else: frames for programs, run by package mm
//
// Virtual memory:
//
//	0           user space, different in every process
//	DirectMap   all of physical memory
//	HeapBase    the kernel's Go heap
//	KernelBase  the kernel's image
package boot

// Physical addresses.
const (
	LowDMA     = 0x10000
	LowDMASize = 0x80000
	LoadAddr   = 0x100000
	FirstGDT   = LoadAddr + 0x100
	FirstStack = LoadAddr + 0xf00
	KernelRoot = LoadAddr + 0x1000 // the kernel's top-level page table
	TextAddr   = LoadAddr + 0x18000
)

// Virtual addresses.
const (
	PIEBase       = 0x555555400000 // where a position-independent program is loaded
	DirectMap     = 0xffff800000000000
	DirectMapSize = 64 << 30
	HeapBase      = 0xffffc00000000000
	HeapSize      = 512 << 30 // one top-level entry, so every address space sees the heap grow
	KernelBase    = 0xffffffff80000000
)

// Segment selectors. They have Linux's values, which programs can see.
const (
	KernelCS = 0x10
	KernelSS = 0x18
	UserSS   = 0x2b
	UserCS   = 0x33
)

// Scale returns the size class of a machine with the given bytes of RAM. The
// kernel's Go heap, and every limit on what that heap holds, grow with it.
//
//go:nosplit
func Scale(ram uint64) int {
	const unit, unitsLeftOut, least, most = 16 << 20, 2, 3, 128
	units := int((ram + unit/2) / unit)
	return min(max(units-unitsLeftOut, least), most)
}

// PoolSize returns the bytes that are set aside for the kernel's Go heap: some for the runtime itself, plus
// 4/3 of what the limits allow.
//
//go:nosplit
func PoolSize(scale int) uint64 {
	const forTheRuntime, forEachUnit = 2432 << 10, 1408 << 10
	return forTheRuntime + uint64(scale)*forEachUnit
}

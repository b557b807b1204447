//go:build tidemark

// Package bare lets the stock Go runtime run on bare metal. The kernel is an
// ordinary GOOS=linux binary, so its runtime makes Linux system calls; they trap
// to this package, which gives it memory, a clock and cooperative threads.
//
// Every function marked nosplit runs beneath the runtime, or before it. It must
// not allocate, grow its stack or write a pointer.
package bare

//lint:file-ignore U1000 The entry code, in assembly, uses what Go does not.

import (
	"unsafe"

	"tidemark/boot"
)

// Names for the assembly.
const (
	firstGDT   = boot.FirstGDT
	firstStack = boot.FirstStack
	kernelRoot = boot.KernelRoot
	kernelCS   = boot.KernelCS
	kernelSS   = boot.KernelSS
	kernelBase = boot.KernelBase - 1<<64
	starValue  = (boot.UserCS-16)<<48 | boot.KernelCS<<32
)

var (
	bootStack [0x10000]byte
	callStack [0x1000]byte
)

// The kernel schedules its own threads and seldom enters Go's scheduler, so a
// collection runs to its end at once instead of in the background. Nothing reads a profile of the heap.
const environment = "GOMAXPROCS=1\x00GOGC=25\x00GODEBUG=gcstoptheworld=1,asyncpreemptoff=1,memprofilerate=0\x00"

// early runs before the runtime does.
//
//go:nosplit
func early() {
	current = uintptr(unsafe.Pointer(&threads[0]))
	SetGate(pageFault, pageFaultAddr(), 0)
	firstTables.Load()
	initPool()
	startClock()

	// Lay out what Linux hands a new process: argc, argv, envp and the auxiliary vector.
	const atPageSize = 6
	words := (*[32]uint64)(unsafe.Pointer(&bootStack[len(bootStack)-256]))
	n := 2 // past an argc of 0, and the NULL that ends argv
	for i := range len(environment) {
		if i == 0 || environment[i-1] == 0 {
			words[n] = uint64(uintptr(unsafe.Pointer(unsafe.StringData(environment)))) + uint64(i)
			n++
		}
	}
	words[n+1] = atPageSize
	words[n+2] = pageSize
}

// At returns a pointer to the T at a kernel virtual address.
//
//go:nosplit
func At[T any](addr uint64) *T { return (*T)(unsafe.Add(nil, addr)) }

//go:nosplit
func word(addr uint64) *uint64 { return (*uint64)(unsafe.Add(nil, addr)) }

// I/O ports.
const (
	LogPort  = 0x3f8 // the first serial port
	exitPort = 0xf4  // QEMU's isa-debug-exit
)

// Quiet drops what the runtime prints.
var Quiet bool

// PowerOff ends QEMU.
//
//go:nosplit
func PowerOff() {
	for {
		outb(exitPort, 0)
	}
}

//go:nosplit
func die(why string) {
	for i := range len(why) {
		outb(LogPort, why[i])
	}
	PowerOff()
}

func start()
func high()
func outb(port uint16, v byte)
func rdtsc() uint64
func pageFaultEntry()
func pageFaultAddr() uint64
func startAddr() uint64

//go:noescape
func loadDescriptors(gdt, idt *tablePointer, tss uint16)

// Invalidate removes the page at addr from the TLB.
func Invalidate(addr uint64)

// SyscallEntry and TrapEntry are where package cpu sends calls and traps that come from ring 0.
func SyscallEntry()
func TrapEntry()

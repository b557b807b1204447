//go:build tidemark

package cpu

//lint:file-ignore U1000 The entry code, in assembly, uses what Go does not.

import (
	"sync/atomic"

	"tidemark/abi"
	"tidemark/boot/bare"
)

// Starting more CPUs, and getting their attention.
//
// A CPU that is not in the kernel has nothing loaded but what its own thread needs.
// So the one that is may free any other tables, and run any other thread.

// A smpState is what the other CPUs know of a core.
type smpState struct {
	id        abi.CPU
	started   atomic.Bool
	inRing3   atomic.Bool
	starving  atomic.Bool            // for the lock
	awaitedBy atomic.Pointer[perCPU] // which is halted until this one leaves ring 3
	released  uint64                 // bare.Released, when it last emptied its TLB for that
}

var (
	cpuCount  = 1
	starting  *perCPU // the one that is on its way through the trampoline
	itsTables *bare.Tables
)

// Prepare readies the page at phys for starting the next CPU, and returns that CPU. It keeps tables for good.
func Prepare(phys uint64, tables *bare.Tables) abi.CPU {
	if cpuCount == 1 {
		lockWord.Store(held)
	}
	starting = &perCPUs[cpuCount]
	starting.id = abi.CPU(cpuCount)
	starting.root = kernelRoot
	*tables = bare.Tables{}
	itsTables = tables
	cpuCount++
	bare.WriteTrampoline(phys, laterEntryAddr())
	return starting.id
}

// Started reports whether a CPU has set itself up. It is then halted until it gets an interrupt.
func Started(id abi.CPU) bool { return perCPUs[id].started.Load() }

// setUp is the first Go that a later CPU runs. Like lock.go, it does so beneath the runtime.
//
//go:nosplit
func setUp(c *perCPU) {
	itsTables.Load()
	install(c)
	const enabled = 1 << 8
	setAPIC(bare.APICSpurious, enabled|SpuriousVector)
	setAPIC(bare.APICDivide, bare.DivideBy128)
	setAPIC(bare.APICTimer, TimerVector)
	c.started.Store(true)
}

// Count returns how many CPUs have been started, with the first.
func (*CPU) Count() int { return cpuCount }

// Current returns the CPU that is in the kernel.
func Current() abi.CPU { return current.id }

// Current is the function of that name, for interfaces.
func (*CPU) Current() abi.CPU { return current.id }

// InRing3 reports whether a CPU may be running a program.
func (*CPU) InRing3(id abi.CPU) bool { return perCPUs[id].inRing3.Load() }

// Interrupt makes another CPU come into the kernel, from ring 3 or from being idle.
func (*CPU) Interrupt(id abi.CPU) { sendIPI(id, callVector) }

// Await returns when a CPU is no longer in ring 3.
func (*CPU) Await(id abi.CPU) {
	other := &perCPUs[id]
	for range spinLimit {
		if !other.inRing3.Load() {
			return
		}
	}
	other.awaitedBy.Store(current)
	for other.inRing3.Load() {
		haltUntilWoken()
	}
	other.awaitedBy.Store(nil)
}

// Idle leaves the kernel until this CPU gets an interrupt. Like Run, it returns when any CPU comes in.
func (c *CPU) Idle() {
	c.SaveState(current.owner)
	if current.root != kernelRoot {
		c.load(kernelRoot)
	}
	idle()
}

// sendIPI interrupts a CPU: Intel SDM volume 3A, section 12.6.1.
//
//go:nosplit
func sendIPI(to abi.CPU, vector uint32) {
	const destinationShift = 24
	setAPIC(bare.APICDestination, uint32(to)<<destinationShift)
	setAPIC(bare.APICCommand, vector)
}

// setAPIC writes to a register of this CPU's own APIC. Each has its own at the one address.
//
//go:nosplit
func setAPIC(register uint64, value uint32) { bare.WriteRegister(bare.Register(register), value) }

func idle()
func awaitLock()
func laterEntryAddr() uint64

//go:build tidemark

package cpu

//lint:file-ignore U1000 The entry code, in assembly, uses what Go does not.

import (
	"sync/atomic"

	"tidemark/abi"
	"tidemark/boot/bare"
)

// Starting more CPUs, and sending them inter-processor interrupts (IPIs).
//
// A CPU that is outside the kernel has loaded only the page table and registers of its own thread. So the CPU in the kernel
// may free any other page table, and run any other thread.

// An smpState is the part of a CPU's state that the other CPUs use.
type smpState struct {
	id        abi.CPU
	started   atomic.Bool
	inRing3   atomic.Bool
	starving  atomic.Bool            // it has waited too long for the lock
	awaitedBy atomic.Pointer[perCPU] // a CPU that is halted until this one leaves ring 3
	released  uint64                 // the value of bare.Released when this CPU last flushed its TLB for the kernel's heap
}

var (
	cpuCount  = 1
	starting  *perCPU // the one that is on its way through the trampoline
	itsTables *bare.Tables
)

// Prepare sets up the page at phys for starting the next CPU, and returns that CPU. The CPU keeps tables permanently.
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

// setUp is the first Go code that a secondary CPU runs. Like lock.go, it cannot use Go's runtime.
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

// setAPIC writes to a register of this CPU's local APIC, its interrupt controller. Every CPU
// finds its own at the same address.
//
//go:nosplit
func setAPIC(register uint64, value uint32) { bare.WriteRegister(bare.Register(register), value) }

func idle()
func awaitLock()
func laterEntryAddr() uint64

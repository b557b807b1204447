//go:build tidemark

package bare

import (
	"sync/atomic"
	"unsafe"

	"tidemark/boot"
)

// The time-stamp counter runs at a rate that QEMU does not tell, so we measure
// it against the local APIC's timer, which counts nanoseconds (Intel SDM volume
// 3A, section 12.5.4). The host may pause QEMU at any moment. Both counters run
// on meanwhile, and the timer takes nine minutes to wrap, so a pause can spoil
// only the reading that it lands in, and we keep the best of several.

// The local APIC's registers: Intel SDM volume 3A, table 12-1.
const (
	apic = boot.DirectMap + 0xfee00000

	APICPriority       = apic + 0x080
	APICEndOfInterrupt = apic + 0x0b0
	APICSpurious       = apic + 0x0f0
	APICCommand        = apic + 0x300
	APICDestination    = apic + 0x310
	APICTimer          = apic + 0x320
	APICInitialCount   = apic + 0x380
	apicCurrentCount   = apic + 0x390
	APICDivide         = apic + 0x3e0
)

// TimerTick is the nanoseconds in one count of the APIC's timer, as startClock leaves it.
const (
	TimerTick   = 128
	DivideBy128 = 0b1010
)

var (
	firstTSC, firstNanos uint64
	ticksPerMilli        uint64
)

// Register is At for 32 bits, where even a call to generic code is too much.
//
//go:nosplit
func Register(addr uint64) *uint32 { return (*uint32)(unsafe.Add(nil, addr)) }

// WriteRegister stores to a device's register with one plain MOV. The compiler may drop or merge
// an ordinary assignment. An atomic store is an XCHG, which also reads a register that may be write-only.
//
//go:nosplit
//go:noinline
func WriteRegister(register *uint32, value uint32) { *register = value }

// ReadRegister loads from a device's register. An atomic load is a plain MOV, which the compiler never drops.
//
//go:nosplit
func ReadRegister(register *uint32) uint32 { return atomic.LoadUint32(register) }

// readBoth reads the two counters at as nearly one instant as it can.
//
//go:nosplit
func readBoth() (tsc, nanos uint64) {
	best := ^uint64(0)
	for range 16 {
		before := rdtsc()
		count := atomic.LoadUint32(Register(apicCurrentCount))
		if took := rdtsc() - before; took < best {
			best = took
			tsc = before + took/2
			nanos = uint64(^count) * TimerTick
		}
	}
	return tsc, nanos
}

// startClock takes a first, rough measure, good enough for the runtime.
//
//go:nosplit
func startClock() {
	*Register(APICDivide) = DivideBy128
	*Register(APICInitialCount) = ^uint32(0)
	firstTSC, firstNanos = readBoth()
	for ticksPerMilli == 0 {
		if tsc, nanos := readBoth(); nanos-firstNanos > 100_000 {
			ticksPerMilli = (tsc - firstTSC) * 1000 / ((nanos - firstNanos) / 1000)
		}
	}
}

// NanosPerTick measures the time-stamp counter over the whole boot so far.
// Call it before the APIC's timer is put to other use.
func NanosPerTick() float64 {
	tsc, nanos := readBoth()
	return float64(nanos-firstNanos) / float64(tsc-firstTSC)
}

//go:nosplit
func now() uint64 {
	t := rdtsc()
	return t/ticksPerMilli*1e6 + t%ticksPerMilli*1e6/ticksPerMilli
}

// Ticks reads the time-stamp counter.
func Ticks() uint64 { return rdtsc() }

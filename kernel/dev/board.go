//go:build tidemark

// Package dev drives the devices of QEMU's microvm machine.
//
// TamaGo's packages set up the interrupt controllers, the serial port and the real-time
// clock. They take 32-bit addresses, so they work only while the boot identity map exists.
// The virtio drivers are our own, and reach their registers through the direct map.
package dev

import (
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/usbarmory/tamago/amd64"
	"github.com/usbarmory/tamago/amd64/lapic"
	"github.com/usbarmory/tamago/dma"
	"github.com/usbarmory/tamago/soc/intel/ioapic"
	"github.com/usbarmory/tamago/soc/intel/rtc"
	"github.com/usbarmory/tamago/soc/intel/uart"

	"tidemark/boot"
	"tidemark/boot/bare"
	"tidemark/kernel/cpu"
	"tidemark/kernel/vdso"
)

// Where microvm puts things when ACPI is off: hw/i386/microvm.c in QEMU.
const (
	ioapicBase   = 0xfec00000
	virtioBase   = 0xfeb00000
	virtioStride = 0x200
	virtioSlots  = 8
	virtioIRQ    = 5
)

// A Board is the machine. It implements sched.Machine.
type Board struct {
	Log   io.Writer
	Link  *Link
	Disks [virtioSlots]*Disk // by slot; the launcher knows which is which
	Clock vdso.Clock

	cpu     amd64.CPU
	tick    time.Duration // of the APIC's timer
	counted bool          // see counted.go
}

// Random fills p from the CPU's generator.
func Random(p []byte) { amd64.GetRandomData(p) }

func register(phys uint32) *uint32 { return bare.At[uint32](boot.DirectMap + uint64(phys)) }

// NewBoard sets up every device.
func NewBoard() (*Board, error) {
	serial := &uart.UART{Base: bare.LogPort}
	serial.Init()
	b := &Board{Log: serial, tick: bare.TimerTick}

	bare.Quiet = true // TamaGo warns that it cannot find the TSC's rate, which we measure ourselves
	b.cpu.Init()
	bare.Quiet = false
	b.Clock = vdso.NewClock(bare.NanosPerTick(), bare.Ticks(), wallClock())

	*register(amd64.LAPIC_SVR) = cpu.SpuriousVector
	b.cpu.LAPIC.Enable()
	b.cpu.LAPIC.SetTimer(cpu.TimerVector, lapic.TIMER_MODE_ONE_SHOT)

	if err := dma.Init(boot.LowDMA, boot.LowDMASize); err != nil {
		return nil, err
	}
	router := &ioapic.IOAPIC{Base: ioapicBase}
	for slot := range uint32(virtioSlots) {
		var err error
		device := virtioDevice{board: b, slot: slot}
		switch device.id() {
		case blockDevice:
			b.Disks[slot], err = newDisk(device)
		case consoleDevice:
			b.Link, err = newLink(device)
		default:
			continue
		}
		if err != nil {
			return nil, err
		}
		router.EnableInterrupt(virtioIRQ+int(slot), cpu.DeviceVector)
	}
	if b.Link == nil {
		return nil, errors.New("no virtio serial port: boot this kernel with `tidemark run`")
	}
	return b, nil
}

func wallClock() time.Duration {
	clock := &rtc.RTC{Location: time.UTC}
	for {
		// The clock refuses while it updates itself, and a reading can straddle an update.
		first, err := clock.Now()
		again, _ := clock.Now()
		if err == nil && again.Equal(first) {
			return time.Duration(first.UnixNano())
		}
	}
}

// Now returns the time since the board was set up.
func (b *Board) Now() time.Duration { return b.Clock.At(bare.Ticks()) }

// SetAlarm asks the APIC's timer for one interrupt.
func (b *Board) SetAlarm(at time.Duration) {
	ticks := min(max((at-b.Now())/b.tick, 0), math.MaxUint32-1) + 1
	bare.WriteRegister(bare.At[uint32](bare.APICInitialCount), uint32(ticks))
}

// Halt waits for an interrupt.
func (b *Board) Halt() {
	if b.counted {
		maskDevices(false)
		defer maskDevices(true)
	}
	cpu.Halt()
}

// HaltUntil stops the whole kernel until the given time.
func (b *Board) HaltUntil(at time.Duration) {
	for b.Now() < at {
		b.SetAlarm(at)
		b.Halt()
		b.endInterrupt()
	}
	b.SetAlarm(0) // we may have taken an interrupt that was meant for the scheduler
}

// SpinForDisks polls for a moment if a request is in flight, and reports whether one has finished. An idle CPU does this
// before it halts. OSTEP section 36.4 calls it a hybrid of polling and interrupts.
func (b *Board) SpinForDisks() bool {
	isBusy := func(d *Disk) bool { return d != nil && d.inFlight > 0 }
	hasFinished := func(d *Disk) bool { return d != nil && d.queue.hasFinished() }
	return slices.ContainsFunc(b.Disks[:], isBusy) && b.spin(func() bool { return slices.ContainsFunc(b.Disks[:], hasFinished) })
}

// Poll is the interrupt handler. It acknowledges the interrupt, if there was one, and serves the disks and the link.
func (b *Board) Poll() {
	b.endInterrupt()
	for _, d := range b.Disks {
		if d != nil {
			d.poll()
		}
	}
	b.Link.poll()
}

func (b *Board) endInterrupt() { bare.WriteRegister(bare.At[uint32](bare.APICEndOfInterrupt), 0) }

// Features returns what the CPU says that it can do, in EDX of CPUID's leaf 1.
func (b *Board) Features() uint32 {
	_, _, _, edx := b.cpu.CPUID(1, 0)
	return edx
}

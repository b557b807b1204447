//go:build tidemark

package dev

import (
	"time"
	"unsafe"

	"github.com/usbarmory/tamago/amd64/lapic"
	"github.com/usbarmory/tamago/dma"
	"github.com/usbarmory/tamago/soc/intel/ioapic"

	"tidemark/boot"
	"tidemark/boot/bare"
	"tidemark/kernel/cpu"
	"tidemark/mm"
)

// SMP support for the board. QEMU numbers the local APICs from 0, as we number the CPUs.

// StartCPUs starts more until there are n: Intel SDM volume 3A, section 10.4.4. They need the identity map.
func (b *Board) StartCPUs(n int) {
	const assert = 1 << lapic.ICR_INIT
	page, _ := dma.Reserve(mm.PageSize, mm.PageSize)
	for range n - 1 {
		tables, _ := dma.Reserve(int(unsafe.Sizeof(bare.Tables{})), mm.PageSize) // not on Go's heap, whose pages can fault
		id := cpu.Prepare(uint64(page), bare.At[bare.Tables](boot.DirectMap+uint64(tables)))
		b.cpu.LAPIC.IPI(int(id), 0, assert|lapic.ICR_DLV_INIT)
		for !cpu.Started(id) { // one that has begun ignores a second call
			b.cpu.LAPIC.IPI(int(id), int(page/mm.PageSize), assert|lapic.ICR_DLV_SIPI)
			b.SetAlarm(b.Now() + 200*time.Microsecond)
			b.Halt()
			b.endInterrupt()
		}
	}
}

// interruptHere sends the device's interrupts to this CPU from now on, so that it can halt
// until one comes. The upper word of the I/O APIC's row for it says where they go.
func (d virtioDevice) interruptHere() {
	const wordsInRow, destinationShift = 2, 24
	irq := virtioIRQ + d.slot
	bare.WriteRegister(register(ioapicBase+ioapic.IOREGSEL), ioapic.IOAPICREDTBLn+irq*wordsInRow+1)
	bare.WriteRegister(register(ioapicBase+ioapic.IOWIN), uint32(cpu.Current())<<destinationShift)
}

//go:build tidemark

package dev

import (
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/usbarmory/tamago/dma"
	"github.com/usbarmory/tamago/kvm/virtio"

	"tidemark/boot"
	"tidemark/boot/bare"
)

// Split virtqueues: the virtio specification 1.2, section 2.7. TamaGo's have no
// descriptor chains, and are slow to set up under QEMU.

const (
	blockDevice, consoleDevice = 2, 3
	version1                   = 1 << 32

	queueSize = 64

	hasNext, deviceWrites = 1, 2 // of a descriptor
	noInterrupt           = 1    // of the available ring
)

type descriptor struct {
	addr        uint64
	length      uint32
	flags, next uint16
}

// An offeredRing lists the requests for the device. The specification calls it the available ring.
type offeredRing struct {
	flags, count uint16
	heads        [queueSize]uint16 // all 0, but for submitApart
	_            uint16            // for a feature that we do not ask for
}

// A usedRing lists the requests that the device is done with.
type usedRing struct {
	flagsAndCount uint32
	ring          [queueSize]struct{ head, written uint32 }
	_             uint16 // likewise
}

// A queue carries one request at a time, as a chain that starts at descriptor 0.
type queue struct {
	board *Board
	base  uint32 // of the device's registers
	index uint32

	descriptors *[queueSize]descriptor
	chained     uint16
	offered     *offeredRing
	used        *usedRing
}

// newQueue makes one of a device's queues, and tells the device where its three parts are: section 4.2.3.2.
func newQueue(b *Board, device *virtio.MMIO, index int) *queue {
	q := &queue{board: b, base: device.Base, index: uint32(index)}
	device.SetQueueSize(index, queueSize) // which also selects the queue
	q.set(virtio.QueueDesc, uint32(reserve(&q.descriptors)))
	q.set(virtio.QueueDriver, uint32(reserve(&q.offered)))
	q.set(virtio.QueueDevice, uint32(reserve(&q.used)))
	q.offered.flags = noInterrupt
	q.set(virtio.QueueReady, 1)
	return q
}

// set writes one of the device's registers.
func (q *queue) set(offset, value uint32) { atomic.StoreUint32(register(q.base+offset), value) }

// reserve points p at new, zeroed memory that a device can reach, and returns its physical address, which fits in 32 bits.
func reserve[T any](p **T) uint64 {
	const alignment = 16 // the strictest that a queue asks for
	phys, bytes := dma.Reserve(int(unsafe.Sizeof(**p)), alignment)
	clear(bytes)
	*p = bare.At[T](boot.DirectMap + uint64(phys))
	return uint64(phys)
}

// add appends a buffer to the request that is being built.
func (q *queue) add(phys uint64, length int, flags uint16) {
	q.descriptors[q.chained] = descriptor{addr: phys, length: uint32(length), flags: flags | hasNext, next: q.chained + 1}
	q.chained++
}

// submit hands the request to the device.
func (q *queue) submit() {
	q.descriptors[q.chained-1].flags &^= hasNext
	q.chained = 0
	q.offered.count++
	q.set(virtio.QueueNotify, q.index)
}

// submitApart makes each buffer a request of its own. The queue can take no more after that.
func (q *queue) submitApart() {
	for i := range q.chained {
		q.descriptors[i].flags &^= hasNext
		q.offered.heads[i] = i
	}
	q.offered.count = q.chained
	q.set(virtio.QueueNotify, q.index)
}

// served returns how many requests the device is done with.
func (q *queue) served() uint16 {
	return uint16(atomic.LoadUint32(&q.used.flagsAndCount) >> 16) // Go has no atomic load of 16 bits
}

// finished reports whether the device is done with the request.
func (q *queue) finished() bool { return q.served() == q.offered.count }

// written returns how many bytes the device wrote for the finished request.
func (q *queue) written() int { return int(q.used.ring[(q.offered.count-1)%queueSize].written) }

// acknowledge lowers the device's interrupt line, so that it can be raised again.
func (q *queue) acknowledge() {
	const everyCause = 0b11
	q.set(virtio.InterruptACK, everyCause)
}

// run submits the request and waits for it, with the whole kernel. Most finish
// sooner than the host could wake a halted CPU, so it spins for a moment first.
func (q *queue) run() {
	q.submit()
	if q.finished() {
		return
	}
	until := q.board.Now() + 200*time.Microsecond
	for q.board.Now() < until {
		if q.finished() {
			return
		}
	}
	q.interruptHere()
	q.offered.flags = 0
	q.acknowledge()
	for !q.finished() {
		if link := q.board.Link; link != nil {
			link.stopIfAlone() // output that was held up is never finished then
		}
		q.board.Halt()
		q.board.endInterrupt()
		q.acknowledge()
	}
	q.offered.flags = noInterrupt
	q.board.SetAlarm(0) // we may have taken an interrupt that was meant for the scheduler
}

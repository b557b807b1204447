//go:build tidemark

package dev

import (
	"sync/atomic"
	"time"

	"github.com/usbarmory/tamago/dma"
	"github.com/usbarmory/tamago/kvm/virtio"

	"tidemark/boot"
	"tidemark/boot/bare"
)

// Split virtqueues: the virtio specification 1.2, section 2.7. TamaGo lays a
// queue out and tells the device of it, but its queues have no descriptor
// chains, so we fill in the rings ourselves.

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

// A queue carries one request at a time, as a chain that starts at descriptor 0.
type queue struct {
	board *Board
	base  uint32 // of the device's registers
	index uint32

	descriptors *[queueSize]descriptor
	chained     uint16
	offered     *struct {
		flags, count uint16
		heads        [queueSize]uint16 // all 0, but for submitApart
	}
	used *struct {
		flagsAndCount uint32
		ring          [queueSize]struct{ head, written uint32 }
	}
}

func newQueue(b *Board, device *virtio.MMIO, index int) *queue {
	var layout virtio.VirtualQueue
	layout.Init(queueSize, 1, 0)
	device.SetQueueSize(index, queueSize)
	device.SetQueue(index, &layout)
	descriptors, offered, used := layout.Address()

	q := &queue{board: b, base: device.Base, index: uint32(index)}
	pointAt(&q.descriptors, descriptors)
	pointAt(&q.offered, offered)
	pointAt(&q.used, used)
	clear(q.offered.heads[:])
	q.offered.flags = noInterrupt
	return q
}

func pointAt[T any](p **T, phys uint) { *p = bare.At[T](boot.DirectMap + uint64(phys)) }

// reserve points p at new memory that a device can reach, and returns its physical address.
func reserve[T any](p **T, size uintptr) uint64 {
	phys, _ := dma.Reserve(int(size), 16)
	pointAt(p, phys)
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
	atomic.StoreUint32(register(q.base+virtio.QueueNotify), q.index)
}

// submitApart makes each buffer a request of its own. The queue can take no more after that.
func (q *queue) submitApart() {
	for i := range q.chained {
		q.descriptors[i].flags &^= hasNext
		q.offered.heads[i] = i
	}
	q.offered.count = q.chained
	atomic.StoreUint32(register(q.base+virtio.QueueNotify), q.index)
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
	atomic.StoreUint32(register(q.base+virtio.InterruptACK), everyCause)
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

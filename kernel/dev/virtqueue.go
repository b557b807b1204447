//go:build tidemark

package dev

import (
	"fmt"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/usbarmory/tamago/dma"

	"tidemark/boot"
	"tidemark/boot/bare"
)

// Split virtqueues: virtio 1.2, section 2.7. A virtqueue is memory that the driver shares with a device:
//
//	descriptor table   one descriptor for each buffer. A request is a chain of them
//	available ring     the driver adds the first descriptor of each request that it submits
//	used ring          the device adds the first descriptor of each request that it has finished

type descriptor struct {
	addr        uint64
	length      uint32
	flags, next uint16
}

const hasNext, deviceWrites = 1, 2 // flags of a descriptor

// A ringHeader starts each ring. It has flags in its low half, and in its high half the number of
// requests that were ever added. Go has no atomic operations on 16 bits, so the two are one word here.
type ringHeader struct{ word atomic.Uint32 }

func (h *ringHeader) count() uint16 { return uint16(h.word.Load() >> 16) }

// set is also the memory barrier that the driver needs before and after it changes a header: section 2.7.13.
func (h *ringHeader) set(flags, count uint16) { h.word.Store(uint32(count)<<16 | uint32(flags)) }

const noInterrupt = 1 // a flag of the available ring

type usedElement struct{ head, written uint32 }

// A buffer is physical memory that a request reads or fills.
type buffer struct {
	addr   uint64
	length int
	flags  uint16 // deviceWrites, or 0
}

// A queue is one virtqueue. Its requests are numbered from 0, and each has its own run of descriptors.
type queue struct {
	device      virtioDevice
	index       uint32
	requests    int // how many can be in flight at once
	chainLength int // the most buffers in one request

	descriptors          []descriptor
	availableHeader      *ringHeader
	available            []uint16
	usedHeader           *ringHeader
	used                 []usedElement
	flags                uint16 // of the available ring
	submitted, collected uint16
}

// newQueue sets up one of a device's queues: section 4.2.3.2. The queue takes fewer requests than were
// asked for if the device's maximum size is too small for them all. Its interrupts start off.
func (d virtioDevice) newQueue(index uint32, requests, chainLength int) (*queue, error) {
	d.write(queueSelect, index)
	if d.read(queueReady) != 0 {
		return nil, d.fail(fmt.Errorf("queue %d is in use after a reset", index))
	}
	maxSize := int(d.read(queueSizeMax))
	size := 1 // it must be a power of 2
	for size < requests*chainLength && 2*size <= maxSize {
		size *= 2
	}
	if size < chainLength || size > maxSize {
		return nil, d.fail(fmt.Errorf("queue %d has room for %d buffers, and a request needs %d", index, maxSize, chainLength))
	}

	q := &queue{device: d, index: index, requests: min(requests, size/chainLength), chainLength: chainLength}
	var descriptorsAddr, availableAddr, usedAddr uint64
	q.descriptors, descriptorsAddr = allocateDMA[descriptor](size)
	q.availableHeader, q.available, availableAddr = newRing[uint16](size)
	q.usedHeader, q.used, usedAddr = newRing[usedElement](size)
	q.setInterrupts(false)

	d.write(queueSize, uint32(size))
	d.writePair(queueDescriptors, descriptorsAddr)
	d.writePair(queueAvailable, availableAddr)
	d.writePair(queueUsed, usedAddr)
	d.write(queueReady, 1)
	return q, nil
}

// allocateDMA returns n zeroed elements that a device can reach, and their physical address.
func allocateDMA[T any](n int) ([]T, uint64) {
	const alignment = 16 // the strictest that a queue needs
	var element T
	phys, bytes := dma.Reserve(n*int(unsafe.Sizeof(element)), alignment)
	clear(bytes)
	return unsafe.Slice(bare.At[T](boot.DirectMap+uint64(phys)), n), uint64(phys)
}

// newRing returns a ring's header, its elements and its physical address.
func newRing[T any](size int) (*ringHeader, []T, uint64) {
	const headerSize, trailerSize = 4, 2 // the trailer is for a feature that we do not ask for
	var element T
	_, phys := allocateDMA[byte](headerSize + size*int(unsafe.Sizeof(element)) + trailerSize)
	start := boot.DirectMap + phys
	return bare.At[ringHeader](start), unsafe.Slice(bare.At[T](start+headerSize), size), phys
}

// setInterrupts says whether the device should interrupt when it finishes a request.
func (q *queue) setInterrupts(on bool) {
	q.flags = noInterrupt
	if on {
		q.flags = 0
	}
	q.availableHeader.set(q.flags, q.submitted)
}

// submit hands the device a request, which must not be in flight already.
func (q *queue) submit(request int, buffers ...buffer) {
	head := request * q.chainLength
	for i, b := range buffers {
		d := descriptor{addr: b.addr, length: uint32(b.length), flags: b.flags}
		if i < len(buffers)-1 {
			d.flags |= hasNext
			d.next = uint16(head + i + 1)
		}
		q.descriptors[head+i] = d
	}
	q.available[int(q.submitted)%len(q.available)] = uint16(head)
	q.submitted++
	q.availableHeader.set(q.flags, q.submitted)
	q.device.write(queueNotify, q.index)
}

// hasFinished reports whether there is a request to collect.
func (q *queue) hasFinished() bool { return q.usedHeader.count() != q.collected }

// collect returns the next request that has finished, and how many bytes the device wrote for it.
func (q *queue) collect() (request, written int) {
	element := q.used[int(q.collected)%len(q.used)]
	q.collected++
	return int(element.head) / q.chainLength, int(element.written)
}

// run submits the only request of an idle queue whose interrupts are off, and waits for it. The whole kernel waits too.
func (q *queue) run(buffers ...buffer) {
	q.submit(0, buffers...)
	if !q.hasFinished() && !q.device.board.spin(q.hasFinished) {
		q.setInterrupts(true)
		q.halt()
		q.setInterrupts(false)
	}
	q.collect()
}

// spin polls for a moment, and reports whether done became true. Most requests finish sooner than the host could wake a halted CPU.
func (b *Board) spin(done func() bool) bool {
	until := b.Now() + 200*time.Microsecond
	for b.Now() < until {
		if done() {
			return true
		}
	}
	return false
}

// halt stops the CPU until a request has finished. The queue's interrupts must be on.
func (q *queue) halt() {
	board := q.device.board
	q.device.interruptHere()
	q.device.acknowledge()
	for !q.hasFinished() {
		if board.Link != nil {
			board.Link.pollEvents() // if the launcher has gone, output that it has not read never finishes
		}
		board.Halt()
		board.endInterrupt()
		q.device.acknowledge()
	}
	board.SetAlarm(0) // we may have taken an interrupt that was meant for the scheduler
}

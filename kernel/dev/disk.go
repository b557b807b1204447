//go:build tidemark

package dev

import (
	"errors"
	"unsafe"

	"tidemark/mm"
	"tidemark/mm/disk"
)

// A Disk is a virtio block device (virtio 1.2, section 5.2). It implements disk.Device.
type Disk struct {
	Size mm.Pages

	queue       *queue
	request     *blockRequest
	requestAddr uint64
	buffers     [maxBuffers]buffer
}

type blockRequest struct {
	kind   uint32
	_      uint32
	sector uint64
	status uint8
}

const (
	readRequest, writeRequest = 0, 1
	sectorsPerPage            = mm.PageSize / 512

	maxBuffers = 1 + disk.MaxRequest + 1 // a header, the frames, and a byte for the status
)

var errIO = errors.New("the disk reported an error")

func newDisk(device virtioDevice) (*Disk, error) {
	const readOnlyFeature, capacityField = 1 << 5, 0
	if err := device.negotiate(0, readOnlyFeature); err != nil {
		return nil, err
	}
	queue, err := device.newQueue(0, 1, maxBuffers)
	if err != nil {
		return nil, err
	}
	requests, addr := allocateDMA[blockRequest](1)
	device.addStatus(statusDriverOK)
	return &Disk{Size: mm.Pages(device.readConfig(capacityField) / sectorsPerPage), queue: queue, request: &requests[0], requestAddr: addr}, nil
}

func (d *Disk) Read(first disk.Block, into []mm.Frame) error {
	return d.transfer(readRequest, first, into, deviceWrites)
}

func (d *Disk) Write(first disk.Block, from []mm.Frame) error {
	return d.transfer(writeRequest, first, from, 0)
}

// transfer sends one request, and waits for it.
func (d *Disk) transfer(kind uint32, first disk.Block, frames []mm.Frame, direction uint16) error {
	const headerSize = unsafe.Offsetof(d.request.status)
	*d.request = blockRequest{kind: kind, sector: uint64(first) * sectorsPerPage, status: 0xff}
	buffers := append(d.buffers[:0], buffer{addr: d.requestAddr, length: int(headerSize)})
	for _, f := range frames {
		buffers = append(buffers, buffer{addr: f.Addr(), length: mm.PageSize, flags: direction})
	}
	buffers = append(buffers, buffer{addr: d.requestAddr + uint64(headerSize), length: 1, flags: deviceWrites})
	d.queue.run(buffers...)
	if d.request.status != 0 {
		return errIO
	}
	return nil
}

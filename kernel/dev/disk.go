//go:build tidemark

package dev

import (
	"encoding/binary"
	"errors"
	"fmt"
	"unsafe"

	"github.com/usbarmory/tamago/kvm/virtio"

	"tidemark/mm"
	"tidemark/mm/disk"
)

// A Disk is a virtio block device (virtio 1.2, section 5.2). It implements disk.Device.
type Disk struct {
	Size mm.Pages

	queue       *queue
	request     *blockRequest
	requestAddr uint64
}

type blockRequest struct {
	kind   uint64
	sector uint64
	status uint8
}

const (
	readRequest, writeRequest = 0, 1
	sectorsPerPage            = mm.PageSize / 512
)

var errIO = errors.New("the disk reported an error")

func newDisk(b *Board, device *virtio.MMIO) (*Disk, error) {
	if err := device.Init(version1); err != nil {
		return nil, fmt.Errorf("disk: %w", err)
	}
	d := &Disk{Size: mm.Pages(binary.LittleEndian.Uint64(device.Config(8)) / sectorsPerPage), queue: newQueue(b, device, 0)}
	d.requestAddr = reserve(&d.request)
	device.SetReady()
	return d, nil
}

func (d *Disk) Read(first disk.Block, into []mm.Frame) error {
	return d.transfer(readRequest, first, into, deviceWrites)
}

func (d *Disk) Write(first disk.Block, from []mm.Frame) error {
	return d.transfer(writeRequest, first, from, 0)
}

// transfer sends one request: a header, the frames themselves, and a byte for the answer.
func (d *Disk) transfer(kind uint64, first disk.Block, frames []mm.Frame, direction uint16) error {
	const headerSize = unsafe.Offsetof(d.request.status)
	*d.request = blockRequest{kind: kind, sector: uint64(first) * sectorsPerPage, status: 0xff}
	d.queue.add(d.requestAddr, int(headerSize), 0)
	for _, f := range frames {
		d.queue.add(f.Addr(), mm.PageSize, direction)
	}
	d.queue.add(d.requestAddr+uint64(headerSize), 1, deviceWrites)
	d.queue.run()
	if d.request.status != 0 {
		return errIO
	}
	return nil
}

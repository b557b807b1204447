//go:build tidemark

package dev

import (
	"errors"
	"slices"
	"unsafe"

	"tidemark/mm"
	"tidemark/mm/disk"
)

// A Disk is a virtio block device (virtio 1.2, section 5.2). It implements disk.Device.
// Linux has this in virtio_blk.c, and xv6 has it in virtio_disk.c.
type Disk struct {
	Size        mm.Pages
	Bytes       int64  // its exact size
	WriteFailed func() // if it is not nil, it is called for each write that fails

	queue       *queue
	headers     []blockHeader // by the queue's number for a request
	headersAddr uint64
	started     []*disk.Request // by the same number; nil if that number is free
	inFlight    int             // how many of those are not nil
	backlog     []*disk.Request // waiting for a free number, oldest first
	buffers     [maxBuffers]buffer
}

// A blockHeader is the first and the last buffer of a request: section 5.2.6.
type blockHeader struct {
	kind   uint32
	_      uint32
	sector uint64
	status uint8 // the device writes this
}

const (
	sectorSize     = 512
	sectorsPerPage = mm.PageSize / sectorSize
	maxBuffers     = 1 + disk.MaxRequest + 1 // a header, the frames, and a byte for the status
	queueDepth     = 7                       // as many requests as fit in 256 descriptors
)

var requestKinds = [...]uint32{disk.Read: 0, disk.Write: 1, disk.Flush: 4}

var errIO = errors.New("the disk reported an error")

func newDisk(device virtioDevice) (*Disk, error) {
	const readOnlyFeature, flushFeature, capacityField = 1 << 5, 1 << 9, 0
	if err := device.negotiate(flushFeature, readOnlyFeature); err != nil {
		return nil, err
	}
	queue, err := device.newQueue(0, queueDepth, maxBuffers)
	if err != nil {
		return nil, err
	}
	queue.setInterrupts(true)
	d := &Disk{queue: queue, started: make([]*disk.Request, queue.requests)}
	d.headers, d.headersAddr = allocateDMA[blockHeader](queue.requests)
	device.addStatus(statusDriverOK)
	d.Bytes = int64(device.readConfig(capacityField)) * sectorSize
	d.Size = mm.Pages(d.Bytes / mm.PageSize)
	return d, nil
}

// Submit implements disk.Device.
func (d *Disk) Submit(r *disk.Request) {
	if d.inFlight == 0 {
		d.queue.device.acknowledge() // the interrupt for the last request may have come after poll saw it finish
	}
	d.backlog = append(d.backlog, r)
	d.startBacklog()
}

func (d *Disk) startBacklog() {
	for len(d.backlog) > 0 && d.inFlight < len(d.started) {
		d.start(slices.Index(d.started, nil), d.backlog[0])
		d.backlog = slices.Delete(d.backlog, 0, 1)
	}
}

// start gives r to the device, as the queue's request with the given number.
func (d *Disk) start(number int, r *disk.Request) {
	const headerSize = unsafe.Offsetof(blockHeader{}.status)
	d.headers[number] = blockHeader{kind: requestKinds[r.Op], sector: uint64(r.First) * sectorsPerPage, status: 0xff}
	headerAddr := d.headersAddr + uint64(number)*uint64(unsafe.Sizeof(blockHeader{}))
	var direction uint16
	if r.Op == disk.Read {
		direction = deviceWrites
	}
	buffers := append(d.buffers[:0], buffer{addr: headerAddr, length: int(headerSize)})
	for _, f := range r.Frames {
		buffers = append(buffers, buffer{addr: f.Addr(), length: mm.PageSize, flags: direction})
	}
	if r.Size != 0 {
		d.headers[number].sector = uint64(r.Offset) / sectorSize
		buffers[1].length = r.Size
	}
	buffers = append(buffers, buffer{addr: headerAddr + uint64(headerSize), length: 1, flags: deviceWrites})
	d.started[number] = r
	d.inFlight++
	d.queue.submit(number, buffers...)
}

// poll is the interrupt handler. It marks the requests that the device has finished as Done, and starts waiting ones.
func (d *Disk) poll() {
	if d.inFlight == 0 {
		return
	}
	d.queue.device.acknowledge()
	for d.queue.hasFinished() {
		number, _ := d.queue.collect()
		r := d.started[number]
		d.started[number] = nil
		d.inFlight--
		r.Done = true
		if d.headers[number].status != 0 {
			r.Err = errIO
			if r.Op == disk.Write && d.WriteFailed != nil {
				d.WriteFailed()
			}
		}
	}
	d.startBacklog()
}

// Wait implements disk.Device.
func (d *Disk) Wait(r *disk.Request) {
	for !r.Done {
		if !d.queue.device.board.spin(d.queue.hasFinished) {
			d.queue.halt()
		}
		d.poll()
	}
}

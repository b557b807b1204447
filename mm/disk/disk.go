// Package disk defines what mm needs from a disk, whether that holds swap or the files that the machine booted with.
// The driver is in kernel/dev.
//
// A disk works in parallel with the CPU. The kernel submits a request and does something else.
// The disk copies the data to or from RAM by itself (DMA), and then raises an interrupt.
//
// See OSTEP chapter 36, "I/O Devices".
package disk

import "tidemark/mm/frame"

// A Block is a page-sized piece of a disk. A block of the swap disk is called a slot.
type Block uint32

// MaxRequest is the most pages in one request. A request costs far more than a page does.
const MaxRequest = 32

// An Op is what a request asks the disk to do.
type Op uint8

// The operations.
const (
	Read Op = iota
	Write
	Flush // make every write that has finished survive a power failure
)

// A Request moves whole pages between consecutive blocks and any frames. Linux calls it a bio, and xv6 calls it a buf.
type Request struct {
	Op     Op
	First  Block
	Frames []frame.Number // none for a Flush

	// A file system's blocks may be smaller than pages. So if Size is not 0, the request moves Size bytes between
	// the byte Offset of the disk and the consecutive frames from Frames[0] onward.
	Offset int64
	Size   int

	Done bool  // the device sets this, in its interrupt handler or in Wait
	Err  error // and this, if the request has failed
}

// A Device is a disk. It can have many requests in flight, and may finish them in any order.
type Device interface {
	// Submit starts a request, and returns at once.
	Submit(*Request)
	// Wait returns when a submitted request is Done. Nothing else runs in the kernel meanwhile.
	Wait(*Request)
}

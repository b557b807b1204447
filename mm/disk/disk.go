// Package disk says what mm needs of a disk, whether it holds swap or the files
// that the machine booted with. The driver is in kernel/dev.
//
// Read it with OSTEP chapter 36, "I/O Devices".
package disk

import "tidemark/mm/frame"

// A Block is a page-sized piece of a disk. A block of the swap disk is called a slot.
type Block uint32

// MaxRequest is the most pages in one request. A request costs far more than a page does.
const MaxRequest = 32

// A Device moves whole pages between consecutive blocks and any frames. Each call returns when the disk is done.
type Device interface {
	Read(first Block, into []frame.Number) error
	Write(first Block, from []frame.Number) error
}

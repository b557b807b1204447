// Package malloc is a C-style allocator on top of sbrk:
//
//	heap := malloc.New(libc.Sbrk)
//	p, err := heap.Malloc(100)
//
// The blocks are outside Go's heap, where the garbage collector does not look, so they must not hold Go pointers. Only one
// goroutine at a time may use a Heap.
package malloc

import (
	"errors"
	"unsafe"
)

// Align is the alignment of blocks: every block's address is a multiple of Align.
const Align = 16

// KeepAtMost is the maximum number of free bytes that a Heap may keep at the top of the heap. If more are free, the Heap lowers
// the break to return memory to the kernel.
const KeepAtMost = 128 << 10

// MaxSize is the largest block size that can be requested.
const MaxSize = 1 << 46

// ErrTooLarge is the error for a request of more than MaxSize bytes.
var ErrTooLarge = errors.New("malloc: no block can be that large")

// Word returns a pointer to the word at addr.
func Word(addr uintptr) *uintptr { return (*uintptr)(unsafe.Add(nil, addr)) }

// Bytes returns the n bytes at p.
func Bytes(p unsafe.Pointer, n uintptr) []byte { return unsafe.Slice((*byte)(p), n) }

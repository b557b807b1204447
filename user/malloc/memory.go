// Package malloc is a C-style allocator on top of sbrk:
//
//	heap := malloc.New(libc.Sbrk)
//	p, err := heap.Malloc(100)
//
// Its memory is outside Go's heap, so it must hold no Go pointers. A Heap is for one goroutine at a time.
package malloc

import (
	"errors"
	"unsafe"
)

// Align is what every block's address is a multiple of.
const Align = 16

// KeepAtMost is how many free bytes a Heap may leave at the top of the heap before it gives them back.
const KeepAtMost = 128 << 10

// MaxSize is the largest block that can be asked for.
const MaxSize = 1 << 46

// ErrTooLarge is the answer to a request for more.
var ErrTooLarge = errors.New("malloc: no block can be that large")

// Word returns a pointer to the word at addr.
func Word(addr uintptr) *uintptr { return (*uintptr)(unsafe.Add(nil, addr)) }

// Bytes returns the n bytes at p.
func Bytes(p unsafe.Pointer, n uintptr) []byte { return unsafe.Slice((*byte)(p), n) }

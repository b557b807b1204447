package malloc

import (
	"errors"
	"unsafe"
)

// MaxSize is the largest block that can be asked for.
const MaxSize = 1 << 46

// ErrTooLarge is the answer to a request for more.
var ErrTooLarge = errors.New("malloc: no block can be that large")

// Word returns a pointer to the word at addr.
func Word(addr uintptr) *uintptr { return (*uintptr)(unsafe.Add(nil, addr)) }

// Bytes returns the n bytes at p.
func Bytes(p unsafe.Pointer, n uintptr) []byte { return unsafe.Slice((*byte)(p), n) }

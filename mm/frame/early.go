package frame

import (
	"errors"
	"slices"
	"unsafe"

	"tidemark/mm/page"
)

// ErrNoRoom is Early's answer when its tables would take over half of the first stretch of RAM.
var ErrNoRoom = errors.New("the tables do not fit in RAM")

// Early hands out memory before there is an Allocator. It only moves a pointer up, and nothing comes back.
type Early struct {
	ram    RAM
	usable []Range
	used   uint64 // bytes, from the start of usable[0]
}

// NewEarly takes charge of the usable parts of ram. They are in order, none is empty, and none has frame 0.
func NewEarly(ram RAM, usable []Range) *Early { return &Early{ram: ram, usable: usable} }

// Top returns a number above every usable frame: the rows in a table that is indexed by frame.
func (e *Early) Top() int { return int(e.usable[len(e.usable)-1].End) }

// NewTable returns n rows of T, which must hold no pointers. They are full of
// rubbish, because clearing them all would make booting slower the more RAM there is.
func NewTable[T any](e *Early, n int) ([]T, error) {
	var row T
	const wordSize = 8
	start := uint64(page.Addr(e.used).RoundUp(wordSize))
	end := start + uint64(n)*uint64(unsafe.Sizeof(row))
	if page.CountFor(end) > e.usable[0].Pages()/2 {
		return nil, ErrNoRoom
	}
	e.used = end
	first := &e.ram[e.usable[0].Start.Addr()+start]
	return unsafe.Slice((*T)(unsafe.Pointer(first)), n), nil
}

// Frame returns one whole frame, full of rubbish.
func (e *Early) Frame() Number {
	f := e.Rest()[0].Start
	e.used = (page.CountFor(e.used) + 1).Bytes()
	return f
}

// Rest returns the frames that have not been handed out.
func (e *Early) Rest() []Range {
	rest := slices.Clone(e.usable)
	rest[0].Start += Number(page.CountFor(e.used))
	return rest
}

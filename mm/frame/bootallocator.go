package frame

import (
	"errors"
	"slices"
	"unsafe"

	"tidemark/mm/page"
)

// ErrNoRoom is Early's answer when its tables would take over half of the first stretch of RAM.
var ErrNoRoom = errors.New("the tables do not fit in RAM")

// BootAllocator hands out memory before there is an Allocator. It only moves a pointer up, and nothing comes back.
type BootAllocator struct {
	ram    RAM
	usable []Range
	used   uint64 // bytes, from the start of usable[0]
}

// NewBootAllocator takes charge of the usable parts of ram. They are in order, none is empty, and none has frame 0.
func NewBootAllocator(ram RAM, usable []Range) *BootAllocator {
	return &BootAllocator{ram: ram, usable: usable}
}

// Top returns a number above every usable frame: the rows in a table that is indexed by frame.
func (boot *BootAllocator) Top() int { return int(boot.usable[len(boot.usable)-1].End) }

// NewTable returns n rows of T, which must hold no pointers. They are full of
// rubbish, because clearing them all would make booting slower the more RAM there is.
func NewTable[T any](boot *BootAllocator, n int) ([]T, error) {
	var row T
	const wordSize = 8
	start := uint64(page.Addr(boot.used).RoundUp(wordSize))
	end := start + uint64(n)*uint64(unsafe.Sizeof(row))
	if page.CountFor(end) > boot.usable[0].Pages()/2 {
		return nil, ErrNoRoom
	}
	boot.used = end
	first := &boot.ram[boot.usable[0].Start.Addr()+start]
	return unsafe.Slice((*T)(unsafe.Pointer(first)), n), nil
}

// Frame returns one whole frame, full of rubbish.
func (boot *BootAllocator) Frame() Number {
	f := boot.Rest()[0].Start
	boot.used = (page.CountFor(boot.used) + 1).Bytes()
	return f
}

// Rest returns the frames that have not been handed out.
func (boot *BootAllocator) Rest() []Range {
	rest := slices.Clone(boot.usable)
	rest[0].Start += Number(page.CountFor(boot.used))
	return rest
}

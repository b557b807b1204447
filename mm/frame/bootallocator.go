package frame

import (
	"errors"
	"slices"
	"unsafe"

	"tidemark/mm/page"
)

// ErrNoRoom means that the BootAllocator's tables would fill more than half of the first usable range of RAM.
var ErrNoRoom = errors.New("the tables do not fit in RAM")

// A BootAllocator allocates memory at boot, before there is an Allocator. It only advances a pointer, and never frees
// anything. Linux calls it memblock.
type BootAllocator struct {
	ram    RAM
	usable []Range
	used   uint64 // bytes, from the start of usable[0]
}

// NewBootAllocator returns an allocator for the usable ranges of ram. The ranges are in order, none is
// empty, and none contains frame 0.
func NewBootAllocator(ram RAM, usable []Range) *BootAllocator {
	return &BootAllocator{ram: ram, usable: usable}
}

// Top returns a number above every usable frame. That is the length of a table that is indexed by frame.
func (boot *BootAllocator) Top() int { return int(boot.usable[len(boot.usable)-1].End) }

// NewTable returns n elements of type T, which must hold no pointers. They contain garbage, because clearing them would make
// booting slower with more RAM.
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

// Frame returns one whole frame, which contains garbage.
func (boot *BootAllocator) Frame() Number {
	f := boot.Rest()[0].Start
	boot.used = (page.CountFor(boot.used) + 1).Bytes()
	return f
}

// Rest returns the frames that have not been allocated.
func (boot *BootAllocator) Rest() []Range {
	rest := slices.Clone(boot.usable)
	rest[0].Start += Number(page.CountFor(boot.used))
	return rest
}

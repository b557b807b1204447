// Package frame allocates physical memory.
//
// RAM is divided into page frames, or frames, each the size of a page. Every page and every page table is stored in a frame,
// so this package is beneath all the others, and cannot itself rely on an allocator. Tables with an element for each frame are
// too large for Go's heap. They are placed at the start of RAM, and the Allocator manages the rest:
//
//	| the kernel | tables, from the BootAllocator | frames, from the Allocator ... |
//
// After a fork, several processes can share one frame. So each frame has a reference count, and becomes free
// when the count reaches 0.
//
// See OSTEP chapters 17, "Free-Space Management", and 18, "Paging: Introduction".
package frame

import "tidemark/mm/page"

// A Number is a physical frame number (PFN): a frame's physical address divided by the page size. Frame 0 is never
// used, so 0 means "no frame".
type Number uint32

// Addr returns f's physical address.
func (f Number) Addr() uint64 { return uint64(f) * page.Size }

// A Range is the frames from Start up to, and not including, End.
type Range struct{ Start, End Number }

// Pages returns r's length.
func (r Range) Pages() page.Count { return page.Count(r.End - r.Start) }

// Contains reports whether f is in r.
func (r Range) Contains(f Number) bool { return r.Start <= f && f < r.End }

// RAM is physical memory, from address 0. Under go test it is an ordinary slice.
type RAM []byte

// Bytes returns the contents of f.
func (ram RAM) Bytes(f Number) *[page.Size]byte { return (*[page.Size]byte)(ram[f.Addr():]) }

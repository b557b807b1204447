// Package frame hands out physical memory.
//
// RAM is cut into frames, each the size of a page. Every page and every page
// table lives in one, so this package is beneath all the rest, and has no
// allocator beneath it. Tables with a row for each frame are too large for Go's
// heap. They are cut from the start of RAM, before the Allocator gets the rest:
//
//	| the kernel | tables, from Early | frames, from the Allocator ... |
//
// After a fork several processes hold one frame. So a frame has a count of
// references, and is free when the last has gone.
//
// Read it with OSTEP chapters 17, "Free-Space Management", and 18, "Paging: Introduction".
package frame

import "tidemark/mm/page"

// A Number names a frame: it is its physical address over the page size. Frame 0 is never used, and means none.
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

// Package page defines the basic types of mm: addresses, amounts of pages, ranges of pages and permissions.
//
// Virtual memory is divided into pages of 4 KiB. The kernel maps, protects and swaps whole pages, so most of
// its arithmetic is rounding:
//
//	0x1000          0x2000          0x3000
//	  |───────────────|─────a─────────|
//	                  ^               ^
//	             a.PageDown()     a.PageUp()
//
// See OSTEP chapter 18, "Paging: Introduction".
package page

// Size is the number of bytes in a page.
const Size = 4096

// The ends of user space.
const (
	UserBottom Addr = 0x10000 // lower pages stay unmapped, to catch nil pointers
	UserTop    Addr = 1<<47 - Size
)

// An Addr is a virtual address, or an offset in a file.
type Addr uint64

// RoundDown rounds a down to a multiple of unit, which must be a power of two.
func (a Addr) RoundDown(unit Addr) Addr { return a &^ (unit - 1) }

// RoundUp rounds a up to a multiple of unit, which must be a power of two. The very highest addresses wrap around to 0.
func (a Addr) RoundUp(unit Addr) Addr { return (a + unit - 1).RoundDown(unit) }

// PageDown returns the start of a's page.
func (a Addr) PageDown() Addr { return a.RoundDown(Size) }

// PageUp returns the first page boundary at or above a.
func (a Addr) PageUp() Addr { return a.RoundUp(Size) }

// PageOffset returns a's distance from the start of its page.
func (a Addr) PageOffset() uint64 { return uint64(a % Size) }

// Plus returns the address n pages above a.
func (a Addr) Plus(n Count) Addr { return a + Addr(n)*Size }

// A Count is an amount of memory, in pages.
type Count int64

// CountFor returns how many pages it takes to hold size bytes.
func CountFor(size uint64) Count {
	n := Count(size / Size)
	if size%Size != 0 {
		n++
	}
	return n
}

// Bytes returns n in bytes.
func (n Count) Bytes() uint64 { return uint64(n) * Size }

// A Range is the whole pages from Start up to, and not including, End.
type Range struct{ Start, End Addr }

// RangeOf returns the pages that hold size bytes from start. It reports false
// if start is not on a page boundary or the pages do not fit in user space.
func RangeOf(start Addr, size uint64) (Range, bool) {
	if start.PageOffset() != 0 || start > UserTop || size > uint64(UserTop-start) {
		return Range{}, false
	}
	return Range{Start: start, End: (start + Addr(size)).PageUp()}, true
}

// Pages returns r's length.
func (r Range) Pages() Count { return Count((r.End - r.Start) / Size) }

// Empty reports whether r has no pages.
func (r Range) Empty() bool { return r.Start >= r.End }

// Contains reports whether a is in r.
func (r Range) Contains(a Addr) bool { return r.Start <= a && a < r.End }

// Overlaps reports whether the two ranges overlap: each starts below the other's end.
func (r Range) Overlaps(other Range) bool { return r.Start < other.End && other.Start < r.End }

// Clip returns the part of r that is also in other. That is Empty if they do not overlap.
func (r Range) Clip(other Range) Range {
	return Range{Start: max(r.Start, other.Start), End: min(r.End, other.End)}
}

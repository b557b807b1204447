package mm

import "tidemark/abi"

// The shape of user space.
const (
	PageSize = 4096

	UserBottom Addr = 0x10000 // lower pages stay unmapped, to catch nil pointers
	UserTop    Addr = 1<<47 - PageSize
)

// An Addr is a virtual address, or an offset in an Object.
type Addr uint64

// PageDown returns the start of a's page.
func (a Addr) PageDown() Addr { return a &^ (PageSize - 1) }

// PageUp returns the first page boundary at or above a, which must not be in the very last page.
func (a Addr) PageUp() Addr { return (a + PageSize - 1).PageDown() }

// PageOffset returns a's distance from the start of its page.
func (a Addr) PageOffset() uint64 { return uint64(a % PageSize) }

// Pages is an amount of memory.
type Pages int64

// Bytes converts n.
func (n Pages) Bytes() uint64 { return uint64(n) * PageSize }

// pagesFor returns how many pages hold size bytes.
func pagesFor(size uint64) Pages { return Pages(size/PageSize + min(size%PageSize, 1)) }

// A Range is the whole pages from Start up to, and not including, End.
type Range struct{ Start, End Addr }

// RangeOf returns the pages that hold size bytes from start. It reports false
// if start is not on a page boundary or the pages do not fit in user space.
func RangeOf(start Addr, size uint64) (Range, bool) {
	if start.PageOffset() != 0 || start > UserTop || size > uint64(UserTop-start) {
		return Range{}, false
	}
	return Range{start, (start + Addr(size)).PageUp()}, true
}

// Pages returns r's length.
func (r Range) Pages() Pages { return Pages((r.End - r.Start) / PageSize) }

// Contains reports whether a is in r.
func (r Range) Contains(a Addr) bool { return r.Start <= a && a < r.End }

// clip returns the part of r that is also in other. The two must overlap.
func (r Range) clip(other Range) Range {
	return Range{max(r.Start, other.Start), min(r.End, other.End)}
}

// A Perm is a set of kinds of access.
type Perm uint8

// The kinds of access.
const (
	Read  Perm = abi.PROT_READ
	Write Perm = abi.PROT_WRITE
	Exec  Perm = abi.PROT_EXEC
)

// allows reports whether the hardware would let the access through. On x86, whatever can be used can be read.
func (p Perm) allows(access Perm) bool { return p != 0 && (p|Read)&access == access }

// String returns p as in "rw-".
func (p Perm) String() string {
	return [...]string{"---", "r--", "-w-", "rw-", "--x", "r-x", "-wx", "rwx"}[p&7]
}

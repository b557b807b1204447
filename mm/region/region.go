// Package region records what may be in an address space.
//
// A region is a run of pages that are alike. It is what Linux calls a VMA, and
// one line of /proc/PID/maps. It holds no memory: it only tells the page-fault
// handler what to do, and the page tables say what has been done so far.
//
//	|  code  | data |  heap ──>    |      | a file |  |  <── stack  |
//	   r-x     rw-     rw-                   r--            rw-
//
// Read it with OSTEP chapters 13, "The Abstraction: Address Spaces", and 16, "Segmentation".
package region

import "tidemark/mm/page"

// A Kind is what a region is for.
type Kind uint8

// The kinds of region.
const (
	Plain Kind = iota // from mmap, or a program's segment
	Heap
	Stack   // it grows down
	Segment // System V shared memory

	sentinel // marks an end of a List
)

// StackGuard is the gap that a stack keeps above other mappings, so that an overflow faults.
const StackGuard = 1 << 20

// A Region is a run of pages with the same traits.
type Region struct {
	page.Range
	Attributes
	Offset page.Addr // of Start, in the Source

	list         *List
	prev, next   *Region
	backingIndex int // in Source.views
}

// Attributes are what the pages of a region have in common.
type Attributes struct {
	Backing  *Backing // where the contents come from; nil for anonymous memory, which starts as zeros
	Perm     page.Perm
	Kind     Kind
	Shared   bool // writes go to the Source, and not to a private copy
	ReadOnly bool // mprotect may not add Write

	// What the region has paid for. These outlast a change of Perm, for as long as it has pages.
	ChargedForPages  bool // it may hold private pages
	ChargedForTables bool // it may have page-table entries

	// These are rare, and a first reading can pass over them.
	Unreserved bool       // each page is paid for when it is touched, and not before: mm/linux_noreserve.go
	Locked     bool       // its pages stay in RAM: mm/linux_mlock.go
	ForkAdvice ForkAdvice // mm/linux_madvise.go
}

// An ForkAdvice says what a fork gives the child.
type ForkAdvice uint8

// The two can be asked for, and taken back, apart. With neither, the child gets a copy.
const (
	WipeOnFork ForkAdvice = 1 // the region, without its contents
	DontFork   ForkAdvice = 2
)

// SetPerm sets the permissions, and marks what they oblige the region to pay for.
func (attrs *Attributes) SetPerm(perm page.Perm) {
	attrs.Perm = perm
	if perm != 0 {
		attrs.ChargedForTables = true
	}
	if perm.Has(page.Write) && !attrs.Shared {
		attrs.ChargedForPages = true
	}
}

// IsData reports whether Linux counts such a region as data: private, writable, and not the stack.
func (attrs *Attributes) IsData() bool {
	return attrs.Perm.Has(page.Write) && !attrs.Shared && attrs.Kind != Stack
}

// OffsetOf returns the offset in the Source that addr shows.
func (reg *Region) OffsetOf(addr page.Addr) page.Addr { return reg.Offset + (addr - reg.Start) }

// AddressesOf returns the addresses at which g shows the given offsets of its Source. They may be Empty.
func (reg *Region) AddressesOf(offsets page.Range) page.Range {
	shown := offsets.Clip(page.Range{Start: reg.Offset, End: reg.OffsetOf(reg.End)})
	if shown.Empty() {
		return page.Range{}
	}
	start := reg.Start + (shown.Start - reg.Offset)
	return page.Range{Start: start, End: start.Plus(shown.Pages())}
}

// CanMerge reports whether next carries on where g stops, so that the two could be one.
func (reg *Region) CanMerge(next *Region) bool {
	if reg.End != next.Start || reg.Attributes != next.Attributes {
		return false
	}
	return reg.Backing == nil || reg.OffsetOf(reg.End) == next.Offset
}

// GuardedStart returns the highest address that a mapping below g may reach.
func (reg *Region) GuardedStart() page.Addr {
	if reg.Kind == Stack {
		return reg.Start - min(reg.Start, StackGuard)
	}
	return reg.Start
}

// Next returns the region above g in its list, which may be the empty one at the top.
func (reg *Region) Next() *Region { return reg.next }

// Prev returns the region below g in its list, which may be the empty one at the bottom.
func (reg *Region) Prev() *Region { return reg.prev }

// Owner returns the number of the address space that g is in.
func (reg *Region) Owner() uint32 { return reg.list.owner }

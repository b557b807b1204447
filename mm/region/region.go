// Package region records which addresses a process may use.
//
// A region is a range of pages that have the same permissions and the same source of contents. It is one line of
// /proc/PID/maps. A region holds no memory. It only tells the page-fault handler what to do when one of its pages is accessed.
//
//	|  code  | data |  heap ──>    |      | a file |  |  <── stack  |
//	   r-x     rw-     rw-                   r--            rw-
//
// See OSTEP chapters 13, "The Abstraction: Address Spaces", and 16, "Segmentation".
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

// A Region is a range of pages with the same attributes. Linux calls it a virtual memory area (VMA), or vm_area_struct. xv6
// has no regions: a process has one range, from 0 to proc.sz.
type Region struct {
	page.Range
	Attributes
	Offset page.Addr // the offset of Start in the Backing

	list         *List
	prev, next   *Region
	backingIndex int // its index in Backing.regions
}

// Attributes are what the pages of a region have in common.
type Attributes struct {
	Backing  *Backing // where the contents come from; nil for anonymous memory, which starts as zeros
	Perm     page.Perm
	Kind     Kind
	Shared   bool // writes go to the Backing, and not to a private copy
	ReadOnly bool // mprotect may not add Write

	// What the region is charged for. While the region has pages, these stay set even if Perm changes.
	ChargedForPages  bool // it may hold private pages
	ChargedForTables bool // it may have PTEs

	// These are rarely used. Skip them on a first reading.
	Unreserved bool       // each page is charged at its first access: mm/linux_noreserve.go
	Locked     bool       // its pages stay in RAM: mm/linux_mlock.go
	ForkAdvice ForkAdvice // mm/linux_madvise.go
}

// A ForkAdvice says how fork treats a region.
type ForkAdvice uint8

// madvise sets and clears each of these separately. With neither, the child gets a copy.
const (
	WipeOnFork ForkAdvice = 1 // the child gets the region, filled with zeros
	DontFork   ForkAdvice = 2
)

// SetPerm sets the permissions, and records what the region must be charged for because of them.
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

// OffsetOf returns the offset in the Backing that is mapped at addr.
func (reg *Region) OffsetOf(addr page.Addr) page.Addr { return reg.Offset + (addr - reg.Start) }

// AddressesOf returns the addresses at which reg maps the given offsets of its Backing. The result may be Empty.
func (reg *Region) AddressesOf(offsets page.Range) page.Range {
	mapped := offsets.Clip(page.Range{Start: reg.Offset, End: reg.OffsetOf(reg.End)})
	if mapped.Empty() {
		return page.Range{}
	}
	start := reg.Start + (mapped.Start - reg.Offset)
	return page.Range{Start: start, End: start.Plus(mapped.Pages())}
}

// CanMerge reports whether next continues reg exactly, so that the two could be one region.
func (reg *Region) CanMerge(next *Region) bool {
	if reg.End != next.Start || reg.Attributes != next.Attributes {
		return false
	}
	return reg.Backing == nil || reg.OffsetOf(reg.End) == next.Offset
}

// GuardedStart returns the highest address that a region below reg may reach: reg's start, minus the
// guard gap if reg is a stack.
func (reg *Region) GuardedStart() page.Addr {
	if reg.Kind == Stack {
		return reg.Start - min(reg.Start, StackGuard)
	}
	return reg.Start
}

// Next returns the region above reg in its list, which may be the empty one at the top.
func (reg *Region) Next() *Region { return reg.next }

// Prev returns the region below reg in its list, which may be the empty one at the bottom.
func (reg *Region) Prev() *Region { return reg.prev }

// Owner returns the number of the address space that reg is in.
func (reg *Region) Owner() uint32 { return reg.list.owner }

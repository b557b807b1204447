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
	Traits
	Offset page.Addr // of Start, in the Source

	list       *List
	prev, next *Region
	viewIndex  int // in Source.views
}

// Traits are what the pages of a region have in common.
type Traits struct {
	Source   *Source // where the contents come from; nil for anonymous memory, which starts as zeros
	Perm     page.Perm
	Kind     Kind
	Shared   bool // writes go to the Source, and not to a private copy
	ReadOnly bool // mprotect may not add Write

	// What the region has paid for. These outlast a change of Perm, for as long as it has pages.
	PaysForPages  bool // it may hold private pages
	PaysForTables bool // it may have page-table entries

	// These are rare, and a first reading can pass over them.
	Unreserved bool   // each page is paid for when it is touched, and not before: mm/unreserved.go
	Locked     bool   // its pages stay in RAM: mm/lock.go
	OnFork     OnFork // mm/advise.go
}

// An OnFork says what a fork gives the child.
type OnFork uint8

// The two can be asked for, and taken back, apart. With neither, the child gets a copy.
const (
	Zeros   OnFork = 1 // the region, without its contents
	Nothing OnFork = 2
)

// Permit sets the permissions, and marks what they oblige the region to pay for.
func (t *Traits) Permit(perm page.Perm) {
	t.Perm = perm
	if perm != 0 {
		t.PaysForTables = true
	}
	if perm.Has(page.Write) && !t.Shared {
		t.PaysForPages = true
	}
}

// IsData reports whether Linux counts such a region as data: private, writable, and not the stack.
func (t *Traits) IsData() bool { return t.Perm.Has(page.Write) && !t.Shared && t.Kind != Stack }

// OffsetOf returns the offset in the Source that addr shows.
func (g *Region) OffsetOf(addr page.Addr) page.Addr { return g.Offset + (addr - g.Start) }

// Showing returns the addresses at which g shows the given offsets of its Source. They may be Empty.
func (g *Region) Showing(offsets page.Range) page.Range {
	shown := offsets.Clip(page.Range{Start: g.Offset, End: g.OffsetOf(g.End)})
	if shown.Empty() {
		return page.Range{}
	}
	start := g.Start + (shown.Start - g.Offset)
	return page.Range{Start: start, End: start.Plus(shown.Pages())}
}

// Joins reports whether next carries on where g stops, so that the two could be one.
func (g *Region) Joins(next *Region) bool {
	if g.End != next.Start || g.Traits != next.Traits {
		return false
	}
	return g.Source == nil || g.OffsetOf(g.End) == next.Offset
}

// Floor returns the highest address that a mapping below g may reach.
func (g *Region) Floor() page.Addr {
	if g.Kind == Stack {
		return g.Start - min(g.Start, StackGuard)
	}
	return g.Start
}

// Next returns the region above g in its list, which may be the empty one at the top.
func (g *Region) Next() *Region { return g.next }

// Prev returns the region below g in its list, which may be the empty one at the bottom.
func (g *Region) Prev() *Region { return g.prev }

// Owner returns the number of the address space that g is in.
func (g *Region) Owner() uint32 { return g.list.owner }

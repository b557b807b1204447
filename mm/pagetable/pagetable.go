// Package pagetable is the x86-64 page table, and the TLB that caches it.
//
// The CPU turns an address into a frame by following four tables. Each is one
// frame of 512 entries, and nine bits of the address choose an entry in each:
//
//	  47       39 38       30 29       21 20       12 11          0
//	 |  level 3  |  level 2  |  level 1  |  level 0  | in the page |
//	       │           │           │           │
//	CR3 ─> PML4 ─────> PDPT ─────> PD ───────> PT ─────> the frame
//
// An entry at level 0 maps a page. Any other leads to a table of the level
// below, and CR3 acts as the one entry at level 4. Tables exist only where they
// are needed, so a huge, sparse address space is cheap.
//
// Start with pte.go and walk.go. This package does not know what a page is
// for, or who owns its frame: that is package mm's business.
//
// Read it with OSTEP chapters 19, "Paging: Faster Translations (TLBs)", and 20, "Paging: Smaller Tables".
package pagetable

import (
	"unsafe"

	"tidemark/mm/frame"
	"tidemark/mm/page"
)

const (
	offsetBits = 12 // of an address, which choose a byte in the page
	indexBits  = 9  // of an address, which choose an entry in one table

	// TableSize is the number of entries in a table.
	TableSize = 1 << indexBits
)

// A Table is one frame's worth of entries.
type Table [TableSize]PTE

// A Level says how far an entry is above the pages.
type Level uint8

// Top is the level of CR3.
const Top Level = 4

// shift returns how many bits of an address are left for the levels below l, and the offset in the page.
func (l Level) shift() uint8 { return offsetBits + indexBits*uint8(l) }

// Span returns how much address space one entry at level l covers: 4 KiB, 2 MiB, 1 GiB and so on.
func (l Level) Span() page.Addr { return 1 << l.shift() }

// Index returns which of a table's entries at level l covers addr.
func (l Level) Index(addr page.Addr) int { return int((addr >> l.shift()) % TableSize) }

// Around returns all that is covered by the entry at level l that covers addr.
func (l Level) Around(addr page.Addr) page.Range {
	start := addr.RoundDown(l.Span())
	return page.Range{Start: start, End: start + l.Span()}
}

// A TableAllocator finds frames for a tree's tables.
type TableAllocator interface {
	// NewTable returns a frame, full of rubbish, for the table below the entry at level l that covers addr.
	NewTable(l Level, addr page.Addr) (frame.Number, error)
	FreeTable(frame.Number)
}

// A Tree is a root entry and the tables below it. An address space's tree is the
// real thing, which the CPU walks. A file finds its pages with a shallower one.
type Tree struct {
	ram       frame.RAM
	allocator TableAllocator
	root      PTE
	height    Level // the level of root
}

// New returns an empty tree.
func New(ram frame.RAM, allocator TableAllocator, height Level) Tree {
	return Tree{ram: ram, allocator: allocator, height: height}
}

// NewForCPU returns a tree for the CPU. It has its top table, whose upper half is the kernel's.
func NewForCPU(ram frame.RAM, allocator TableAllocator, kernelHalf []PTE) (Tree, error) {
	t := New(ram, allocator, Top)
	root, err := t.newTable(Top, 0)
	if err != nil {
		return Tree{}, err
	}
	t.root = root
	copy(t.below(root)[TableSize/2:], kernelHalf)
	return t, nil
}

// Root returns the frame of the top table, for CR3.
func (t *Tree) Root() frame.Number { return t.root.Frame() }

// below returns the table that e leads to.
func (t *Tree) below(pte PTE) *Table { return (*Table)(unsafe.Pointer(&t.ram[pte.Frame().Addr()])) }

// newTable makes an empty table, and returns the entry at level l, covering addr, that should lead to it.
func (t *Tree) newTable(l Level, addr page.Addr) (PTE, error) {
	f, err := t.allocator.NewTable(l, addr)
	if err != nil {
		return 0, err
	}
	t.ram.Clear(f)
	// The CPU allows only what every level allows. So allow everything here, and leave the choice to level 0.
	return ForFrame(f, Writable|User), nil
}

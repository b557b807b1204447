// Package pagetable implements the x86-64 page table, and keeps the TLB consistent with it.
//
// The CPU translates a virtual address by walking four levels of tables. Each table is one frame of 512 page-table entries
// (PTEs), and nine bits of the address select a PTE at each level:
//
//	  47       39 38       30 29       21 20       12 11          0
//	 |  level 3  |  level 2  |  level 1  |  level 0  | in the page |
//	       │           │           │           │
//	CR3 ─> PML4 ─────> PDPT ─────> PD ───────> PT ─────> the frame
//
// A PTE at level 0 maps a page. A PTE at any other level points to a table of the level below, and the register CR3 acts as
// the single PTE at level 4. Tables exist only where they are needed, so a huge, sparse address space is cheap.
//
// Start with pte.go and walk.go. This package does not know what a page is for, or who owns its frame. Package mm does.
//
// See OSTEP chapters 19, "Paging: Faster Translations (TLBs)", and 20, "Paging: Smaller Tables".
package pagetable

import (
	"unsafe"

	"tidemark/mm/frame"
	"tidemark/mm/page"
)

const (
	offsetBits = 12 // the bits of an address that select a byte in the page
	indexBits  = 9  // the bits of an address that select a PTE in one table

	// TableSize is the number of PTEs in a table.
	TableSize = 1 << indexBits
)

// A Table is a page table: one frame full of PTEs.
type Table [TableSize]PTE

// A Level is a level of the page table. Level 0 maps pages.
type Level uint8

// Top is the level of CR3.
const Top Level = 4

// shift returns how many bits of an address are left for the levels below l, and the offset in the page.
func (l Level) shift() uint8 { return offsetBits + indexBits*uint8(l) }

// Span returns how much address space one PTE at level l covers: 4 KiB, 2 MiB, 1 GiB and so on.
func (l Level) Span() page.Addr { return 1 << l.shift() }

// Index returns which of a table's PTEs at level l covers addr.
func (l Level) Index(addr page.Addr) int { return int((addr >> l.shift()) % TableSize) }

// Around returns the range of addresses that the level-l PTE for addr covers.
func (l Level) Around(addr page.Addr) page.Range {
	start := addr.RoundDown(l.Span())
	return page.Range{Start: start, End: start + l.Span()}
}

// A TableAllocator allocates and frees the frames of a tree's tables.
type TableAllocator interface {
	// NewTable returns a frame, which contains garbage, for the table below the level-l PTE for addr.
	NewTable(l Level, addr page.Addr) (frame.Number, error)
	FreeTable(frame.Number)
}

// A Tree is a multi-level page table: a root PTE and the tables below it. The CPU walks the tree of an address space. A memory
// object uses a tree with fewer levels to find its pages. Linux calls it pgd_t, and xv6 calls it pagetable_t.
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

// NewForCPU returns the tree for a new address space. It has only its top-level table, whose upper half maps the kernel.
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

// below returns the table that pte points to.
func (t *Tree) below(pte PTE) *Table { return (*Table)(unsafe.Pointer(&t.ram[pte.Frame().Addr()])) }

// newTable allocates an empty table. It returns a PTE that points to the table, to be stored as the level-l PTE for addr.
func (t *Tree) newTable(l Level, addr page.Addr) (PTE, error) {
	f, err := t.allocator.NewTable(l, addr)
	if err != nil {
		return 0, err
	}
	t.ram.Clear(f)
	// The CPU allows an access only if every level allows it. So allow everything here, and let the PTE at level 0 decide.
	return ForFrame(f, Writable|User), nil
}

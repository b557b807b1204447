package mm

import "unsafe"

// An Entry is one row of a page table: Intel SDM volume 3A, section 4.5.
//
//	63   51        12   9        6  5     2  1  0
//	NX | frame number | swapped | D  A  | U  W  P
//
// The hardware ignores an entry whose P bit is clear, so a page that is in
// swap keeps its slot number where the frame number was. A zero entry is a page
// that was never touched.
type Entry uint64

const (
	present  Entry = 1 << 0
	writable Entry = 1 << 1
	user     Entry = 1 << 2 // clear under PROT_NONE: the page stays, and ring 3 cannot reach it
	accessed Entry = 1 << 5 // the CPU sets it, and the clock clears it
	swapped  Entry = 1 << 9
	noExec   Entry = 1 << 63

	// An entry that leads to another table allows everything, and leaves the choice to the leaf.
	tableBits = present | writable | user
)

func frameEntry(f Frame, bits Entry) Entry { return Entry(f)<<12 | bits }
func swapEntry(slot Block) Entry           { return Entry(slot)<<12 | swapped }

func (e Entry) has(bits Entry) bool { return e&bits == bits }
func (e Entry) frame() Frame        { return Frame(e >> 12) }
func (e Entry) slot() Block         { return Block(e >> 12) }

// A table is one frame's worth of entries.
type table [512]Entry

func (m *Memory) table(f Frame) *table { return (*table)(unsafe.Pointer(&m.ram[f.Addr()])) }

// A level says how far an entry is above the pages. Each level takes nine bits of an address:
//
//	47       39 38       30 29       21 20       12 11          0
//	| level 3  | level 2   | level 1   | level 0   | in the page |
//	  PML4       PDPT        PD          PT
//
// An entry at level 0 maps a page, and any other leads to a table of the level
// below. CR3 acts as the one entry at level 4.
type level uint8

const topLevel level = 4

// span returns how much address space one entry at level l covers.
func (l level) span() Addr { return PageSize << (9 * l & 63) }

// index returns which of a table's entries at level l covers a.
func (l level) index(a Addr) int { return int(a >> ((12 + 9*l) & 63) % 512) }

// A tree is a root entry and the tables below it. A Space's tree is the real
// thing, which the CPU walks. An Object finds its pages with a shallower one.
type tree struct {
	mem    *Memory
	root   Entry
	height level // of root
	owner  ID    // the space; 0 for an object
}

// addTable points e, an empty entry at level l that covers a, to a new empty table.
func (t *tree) addTable(e *Entry, l level, a Addr) error {
	f, err := t.mem.allocateZeroed()
	if err != nil {
		return err
	}
	t.mem.assign(f, pageTable, t.owner, a&^(l.span()-1)|Addr(l))
	*e = frameEntry(f, tableBits)
	return nil
}

// leafTable returns the table of level-0 entries that starts at base, adding it if need be.
func (t *tree) leafTable(base Addr) (*table, error) {
	first, err := t.walk(base)
	return (*table)(unsafe.Pointer(first)), err
}

package mm

import "tidemark/mm/pagetable"

// The allocator knows only whether a frame is free. The frame table says what
// is in it, so that eviction can find the entries that lead there.

// A Use is what a frame holds.
type Use uint8

// The uses.
const (
	Loose       Use = iota // nothing yet: it has just been allocated
	PageTable              // which is never evicted
	PrivatePage            // of one space, or of several since a fork; each entry that maps it is a reference
	ObjectPage             // of a file or shared memory; the object has the one reference, however many entries map it
)

// A frameRow describes a frame that is in use. The row of a free frame is rubbish.
type frameRow struct {
	use     Use
	touched bool   // used in a way that no entry's accessed bit shows, as by read or write
	counted uint16 // for the checker
	owner   ID     // the object, or the space that mapped it first, which may have let go of it since
	page    Addr   // its offset in the object, or its address in every space that maps it
}

// allocate returns a Loose frame with one reference, and with whatever its last
// user left in it. If no frame is free it evicts pages, but never frees a page table.
func (m *Memory) allocate() (Frame, error) {
	if m.sabotage != nil && m.sabotage() {
		return 0, ErrNoFrames
	}
	if m.frames.Free() == 0 {
		m.reclaims++
		if !m.evictor.makeRoom() {
			return 0, ErrNoFrames
		}
	}
	f, ok := m.frames.Take()
	if !ok {
		return 0, ErrNoFrames
	}
	m.frameTable[f].use = Loose
	return f, nil
}

// allocateSparing is allocate for a caller that still needs the page in spared, which is not evicted meanwhile.
func (m *Memory) allocateSparing(spared Frame) (Frame, error) {
	m.spared = spared
	f, err := m.allocate()
	m.spared = 0
	return f, err
}

// assign records that f holds the given page of a space or of an object.
func (m *Memory) assign(f Frame, use Use, owner ID, page Addr) {
	m.frameTable[f] = frameRow{use: use, owner: owner, page: page}
	m.evictor.arrived(f)
	m.traceAssign(f)
}

// release drops one reference to f.
func (m *Memory) release(f Frame) {
	if m.frames.Drop(f) {
		m.traceFree(f)
	}
}

// isPrivate reports whether f, which some entry maps, is a PrivatePage. If not, it is an ObjectPage or the frame of zeros.
func (m *Memory) isPrivate(f Frame) bool { return f != m.zero && m.frameTable[f].use == PrivatePage }

// A tableSupplier gives a pagetable.Tree its frames.
type tableSupplier struct {
	mem   *Memory
	space ID // 0 for an object's tree
}

// NewTable implements pagetable.Supplier.
func (t tableSupplier) NewTable(level pagetable.Level, addr Addr) (Frame, error) {
	f, err := t.mem.allocate()
	if err != nil {
		return 0, err
	}
	t.mem.frameTable[f] = frameRow{use: PageTable, owner: t.space, page: level.Around(addr).Start}
	t.mem.traceTable(f, level)
	return f, nil
}

// FreeTable implements pagetable.Supplier.
func (t tableSupplier) FreeTable(f Frame) { t.mem.release(f) }

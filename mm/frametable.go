package mm

import (
	"iter"

	"tidemark/mm/pagetable"
)

// The allocator knows only whether a frame is free. The frame table says what
// is in it, so that eviction can find the entries that lead there.

// A Use is what a frame holds.
type Use uint8

// The uses.
const (
	Unassigned  Use = iota // nothing yet: it has just been allocated
	PageTable              // which is never evicted
	PrivatePage            // of one space, or of several since a fork; each entry that maps it is a reference
	ObjectPage             // of a file or shared memory; the object has the one reference, however many entries map it
)

// A frameDescriptor describes a frame that is in use. The row of a free frame is rubbish.
type frameDescriptor struct {
	use        Use
	referenced bool   // used in a way that no entry's accessed bit shows, as by read or write
	counted    uint16 // for the checker
	owner      ID     // the object, or the space that mapped it first, which may have let go of it since
	page       Addr   // its offset in the object, or its address in every space that maps it
}

// allocate returns a Loose frame with one reference, and with whatever its last
// user left in it. If no frame is free it evicts pages, but never frees a page table.
func (m *Memory) allocate() (Frame, error) {
	if m.injectFailure != nil && m.injectFailure() {
		return 0, ErrNoFrames
	}
	if m.frames.FreeCount() == 0 {
		m.reclaims++
		if !m.evictor.reclaim() {
			return 0, ErrNoFrames
		}
	}
	f, ok := m.frames.Alloc()
	if !ok {
		return 0, ErrNoFrames
	}
	m.frameTable[f].use = Unassigned
	return f, nil
}

// allocateWithPinned is allocate for a caller that still needs the page in spared, which is not evicted meanwhile.
func (m *Memory) allocateWithPinned(pinned Frame) (Frame, error) {
	m.pinned = pinned
	f, err := m.allocate()
	m.pinned = 0
	return f, err
}

// assign records that f holds the given page of a space or of an object.
func (m *Memory) assign(f Frame, use Use, owner ID, page Addr) {
	m.frameTable[f] = frameDescriptor{use: use, owner: owner, page: page}
	m.evictor.arrived(f)
	m.traceAssign(f)
}

// decRef drops one reference to f.
func (m *Memory) decRef(f Frame) {
	if m.frames.DecRef(f) {
		m.traceFree(f)
	}
}

// isPrivate reports whether f, which some entry maps, is a PrivatePage. If not, it is an ObjectPage or the frame of zeros.
func (m *Memory) isPrivate(f Frame) bool {
	return f != m.zeroPage && m.frameTable[f].use == PrivatePage
}

// A tableAllocator gives a pagetable.Tree its frames.
type tableAllocator struct {
	mem   *Memory
	space ID // 0 for an object's tree
}

// NewTable implements pagetable.Supplier.
func (t tableAllocator) NewTable(level pagetable.Level, addr Addr) (Frame, error) {
	f, err := t.mem.allocate()
	if err != nil {
		return 0, err
	}
	t.mem.frameTable[f] = frameDescriptor{use: PageTable, owner: t.space, page: level.Around(addr).Start}
	t.mem.traceTable(f, level)
	return f, nil
}

// FreeTable implements pagetable.Supplier.
func (t tableAllocator) FreeTable(f Frame) { t.mem.decRef(f) }

// Page tables lead from an address to a frame. Eviction must go the other way,
// from a frame to every entry that maps it. Linux calls this the reverse map.

// A pteRef is one entry that maps a frame. (What mmap makes is called a region here.)
type pteRef struct {
	space *AddressSpace
	page  Addr
	pte   *PTE
}

// reverseMap yields each mapping of f, a PrivatePage or an ObjectPage. The caller may remove them as it goes.
func (m *Memory) reverseMap(f Frame) iter.Seq[pteRef] {
	return func(yield func(pteRef) bool) {
		if m.frameTable[f].use == ObjectPage {
			m.objectReverseMap(f, yield) // filemap.go
		} else {
			m.privateReverseMap(f, yield) // cow_reversemap.go
		}
	}
}

// findPTE returns the mapping at page, and whether it is one of f. s may be nil.
func (s *AddressSpace) findPTE(page Addr, f Frame) (pteRef, bool) {
	if s == nil {
		return pteRef{}, false
	}
	pte := s.tables.Lookup(page)
	if pte == nil || !pte.Has(pagetable.Present) || pte.Frame() != f {
		return pteRef{}, false
	}
	return pteRef{space: s, page: page, pte: pte}, true
}

// unmapEverywhere empties each entry that maps f, an ObjectPage. The spaces ask the object again when they fault.
func (m *Memory) unmapEverywhere(f Frame) {
	for ref := range m.reverseMap(f) {
		ref.space.setPTE(ref.pte, ref.page, 0)
		ref.space.tlb.Flush()
	}
}

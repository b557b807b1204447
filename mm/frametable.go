package mm

import (
	"iter"

	"tidemark/mm/pagetable"
)

// The frame allocator knows only whether a frame is free. The frame table has a descriptor for each frame, which says what the
// frame holds. Eviction uses it to find the PTEs that map a frame.

// A Use says what a frame holds.
type Use uint8

// The uses.
const (
	Unassigned  Use = iota // nothing yet: the frame has just been allocated, or a disk is reading into it
	PageTable              // a page table, which is never evicted
	PrivatePage            // a page of one address space, or of several after a fork. Each PTE that maps it holds a reference
	ObjectPage             // a page of a file or of shared memory. The object holds the only reference, and PTEs hold none
)

// A frameDescriptor describes a frame that is in use. The descriptor of a free frame is garbage. Linux calls it
// struct page, and xv6 has none.
type frameDescriptor struct {
	use     Use
	flags   frameFlags
	counted uint16 // the references that the checker has found
	owner   ID     // the object, or the address space that mapped the frame first and may have unmapped it since
	page    Addr   // the offset in the object, or the virtual address in every address space that maps the frame
}

// frameFlags are bits that describe the page in a frame.
type frameFlags uint8

const (
	referenced   frameFlags = 1 << iota // used in a way that sets no PTE's accessed bit, as by read or write
	inSwapCache                         // see swapcache.go
	beingWritten                        // in the swap cache, but the write to its slot has not finished
	stored                              // a page of a file on a writable disk. Only such a page has the next two flags: see writeback.go
	dirty
	writingBack
)

// allocate returns an Unassigned frame with one reference. The frame still holds its previous contents. If no frame is free,
// allocate evicts pages, but it never frees a page table. Linux calls this alloc_page, and xv6 calls it kalloc.
func (m *Memory) allocate() (Frame, error) {
	if m.injectFailure != nil && m.injectFailure() {
		return 0, ErrNoFrames
	}
	if m.frames.FreeCount() == 0 && !m.reclaimNow() { // pageout.go
		return 0, ErrNoFrames
	}
	f, ok := m.frames.Alloc()
	if !ok {
		return 0, ErrNoFrames
	}
	m.frameTable[f] = frameDescriptor{use: Unassigned}
	if m.staysBelow(m.watermarks.Low) {
		m.waker.WakePageOutThread()
	}
	return f, nil
}

// allocateWithPinned is allocate for a caller that is still using another frame. That frame is pinned, which means that
// its page is not evicted meanwhile.
func (m *Memory) allocateWithPinned(pinned Frame) (Frame, error) {
	m.pinned = pinned
	f, err := m.allocate()
	m.pinned = 0
	return f, err
}

// assign records that f holds the given page of an address space or of an object.
func (m *Memory) assign(f Frame, use Use, owner ID, page Addr) {
	desc := &m.frameTable[f]
	desc.use = use
	desc.owner = owner
	desc.page = page
	m.evictor.arrived(f)
	m.traceAssign(f)
}

// decRef removes one reference to f. When the last one goes, f is free.
func (m *Memory) decRef(f Frame) {
	if m.frames.DecRef(f) {
		m.removeFromSwapCache(f)
		m.traceFree(f)
	}
}

// isPrivate reports whether f, which some PTE maps, is a PrivatePage. If not, it is an ObjectPage or the zero page.
func (m *Memory) isPrivate(f Frame) bool {
	return f != m.zeroPage && m.frameTable[f].use == PrivatePage
}

// A tableAllocator allocates the frames of a pagetable.Tree.
type tableAllocator struct {
	mem   *Memory
	space ID // 0 for an object's tree
}

// NewTable implements pagetable.TableAllocator.
func (t tableAllocator) NewTable(level pagetable.Level, addr Addr) (Frame, error) {
	f, err := t.mem.allocate()
	if err != nil {
		return 0, err
	}
	t.mem.frameTable[f] = frameDescriptor{use: PageTable, owner: t.space, page: level.Around(addr).Start}
	t.mem.traceTable(f, level)
	return f, nil
}

// FreeTable implements pagetable.TableAllocator.
func (t tableAllocator) FreeTable(f Frame) { t.mem.decRef(f) }

// The reverse map. Page tables lead from a virtual address to a frame. Eviction must go the other way, from a frame to every
// PTE that maps it. Linux does this in mm/rmap.c.

// A pteRef locates one PTE that maps a frame.
type pteRef struct {
	space *AddressSpace
	page  Addr
	pte   *PTE
}

// reverseMap yields each PTE that maps f, which is a PrivatePage or an ObjectPage. The caller may clear the PTEs as it goes.
func (m *Memory) reverseMap(f Frame) iter.Seq[pteRef] {
	return func(yield func(pteRef) bool) {
		if m.frameTable[f].use == ObjectPage {
			m.objectReverseMap(f, yield) // filemap.go
		} else {
			m.privateReverseMap(f, yield) // cow_reversemap.go
		}
	}
}

// findPTE returns the PTE for page, and reports whether it maps f. s may be nil.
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

// unmapEverywhere clears each PTE that maps f, an ObjectPage. The next access takes a page fault, and
// looks in the object again.
func (m *Memory) unmapEverywhere(f Frame) {
	for ref := range m.reverseMap(f) {
		ref.space.setPTE(ref.pte, ref.page, 0)
		ref.space.tlb.Flush()
	}
}

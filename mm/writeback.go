package mm

import (
	"errors"

	"tidemark/abi"
	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/pagetable"
)

// The page cache for the files of a writable disk. Such a file's pages are read on demand, and are never charged or swapped.
// Each page that is in RAM is in one of three states:
//
//	clean ──a write──> dirty ──StartWriteBack──> being written back ──FinishWriteBack──> clean
//
// A clean page can be evicted at once. It is mapped read-only, so that a program's first store to it causes a page fault, which
// makes it dirty. The other pages cannot be evicted, so their number is limited, and RAM is set aside for them.
// Linux has this in mm/page-writeback.c.

// A Store is where a file's pages are kept on a disk. Its methods are called with the lock held, and must not call mm.
type Store interface {
	// The Device reads the file: block n is the file's page n.
	disk.Device
	// MayDirty reports whether the page at offset may become dirty, when this many pages of all files are dirty already.
	// A caller that cannot sleep gets some more room.
	MayDirty(offset Addr, dirty Pages, canSleep bool) bool
}

// ErrMustWriteBack means that a Store has refused to let a page become dirty. The thread must have the file system write some
// pages back, and then try again.
var ErrMustWriteBack = errors.New("its disk is full, or cannot be written")

// ReserveDirtyPages sets RAM aside for n more dirty pages. n may be negative.
func (m *Memory) ReserveDirtyPages(n Pages) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.sharedMemory.Uncharge(commit.Cost{Tables: m.dirtyReserve}) // like page tables, dirty pages must fit in RAM
	m.dirtyReserve += n
	m.sharedMemory.Charge(commit.Cost{Tables: m.dirtyReserve})
}

// DirtyPages returns how many pages of all files are dirty or being written back.
func (m *Memory) DirtyPages() Pages {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.dirty
}

// DirtyPages returns how many of o's pages are dirty or being written back.
func (o *Object) DirtyPages() Pages {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	return o.dirty
}

// NewStoredFile returns the page cache for a file of the given size. Only its page tables are charged. It fails with ENOMEM.
func (m *Memory) NewStoredFile(store Store, size uint64) (*Object, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	o := &Object{size: size, isFile: true, clean: true, store: store, bootDisk: store, diskEnd: Addr(size).PageUp()}
	o.mem = m
	if !o.withinLimits(o.costAt(size)) {
		return nil, abi.ENOMEM
	}
	return m.addObject(o), nil
}

// isCleanStoredPage reports whether a write to f, which some PTE maps, would make it dirty.
func (m *Memory) isCleanStoredPage(f Frame) bool {
	return f != m.zeroPage && m.frameTable[f].flags&(stored|dirty) == stored
}

// needsWriteBack reports whether the disk lacks the latest contents of f.
func (m *Memory) needsWriteBack(f Frame) bool { return m.frameTable[f].flags&(dirty|writingBack) != 0 }

// beforeWrite must be called before the contents of f change. It fails with ErrMustWriteBack.
func (m *Memory) beforeWrite(f Frame) error {
	m.removeFromSwapCache(f)
	if !m.isCleanStoredPage(f) {
		return nil
	}
	desc := &m.frameTable[f]
	o := m.objects.get(desc.owner)
	if !o.store.MayDirty(desc.page, m.dirty, !m.isSynchronous) {
		return ErrMustWriteBack
	}
	if !m.needsWriteBack(f) {
		o.dirty++
		m.dirty++
	}
	desc.flags |= dirty
	if o.dirtyRange.Empty() {
		o.dirtyRange = Range{Start: desc.page, End: desc.page}
	}
	o.dirtyRange = Range{Start: min(o.dirtyRange.Start, desc.page), End: max(o.dirtyRange.End, desc.page+PageSize)}
	return nil
}

// clearState clears the given flags of f, one of o's pages, and updates the counts.
func (o *Object) clearState(f Frame, flags frameFlags) {
	m := o.mem
	if !m.needsWriteBack(f) {
		return
	}
	m.frameTable[f].flags &^= flags
	if !m.needsWriteBack(f) {
		o.dirty--
		m.dirty--
	}
	if o.dirty == 0 {
		o.dirtyRange = Range{}
	}
}

// StartWriteBack finds o's first dirty page at or after from. It copies that page, and the dirty pages that directly follow it,
// into buffer. It returns their offsets, which are empty if no page is dirty. The caller writes the buffer to the disk, and then
// calls FinishWriteBack. It must not truncate o in between.
func (o *Object) StartWriteBack(from Addr, buffer []byte) (r Range) {
	m := o.mem
	m.mu.Lock()
	defer m.mu.Unlock()
	search := Range{Start: max(from, o.dirtyRange.Start), End: min(o.dirtyRange.End, Addr(o.size).PageUp())}
	if search.Empty() {
		return Range{}
	}
	for offset, pte := range o.pages.PTEs(search) {
		f := pte.Frame()
		isDirty := m.frameTable[f].flags&dirty != 0
		if !r.Empty() && (!isDirty || offset != r.End || len(buffer) == 0) {
			break
		}
		if !isDirty {
			continue
		}
		if r.Empty() {
			r.Start = offset
		}
		r.End = offset + PageSize

		m.unmapEverywhere(f) // so that the next store makes the page dirty again
		m.frameTable[f].flags = m.frameTable[f].flags&^dirty | writingBack
		used := min(PageSize, o.size-uint64(offset))
		frame.Copy(buffer[:used], m.ram.Bytes(f)[:])
		clear(buffer[used:PageSize])
		buffer = buffer[PageSize:]
	}
	return r
}

// FinishWriteBack says that the pages r, from StartWriteBack, are on the disk.
func (o *Object) FinishWriteBack(r Range) {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	for _, pte := range o.pages.PTEs(r) {
		o.clearState(pte.Frame(), writingBack)
	}
	o.diskEnd = max(o.diskEnd, r.End)
}

// needsFaultToWrite reports whether a write to page would make a file's page dirty. pte is the page's PTE, or nil.
func (s *AddressSpace) needsFaultToWrite(page Addr, pte *PTE) bool {
	if s.mem.dirtyReserve == 0 || pte != nil && pte.Has(pagetable.Writable) {
		return false
	}
	reg := s.regions.At(page)
	return reg != nil && reg.Shared && s.mem.objectOf(reg).store != nil
}

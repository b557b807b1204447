package fs

import (
	"time"

	"tidemark/abi"
	"tidemark/fs/ext3"
	"tidemark/mm"
)

// A write changes only the page cache. The page is written back later: by fsync, after SyncDelay, or when too many pages are
// dirty. Only then does it get its blocks, so a file that is written in order gets consecutive blocks. Linux calls this
// delayed allocation.
//
// A write that has succeeded must never fail later for lack of space. So a page may become dirty only while the free blocks are
// enough for every dirty page, in the worst case. On a nearly full disk, each page gets its blocks before it becomes dirty.

const (
	// SyncDelay is the longest that a change stays only in memory.
	SyncDelay = 5 * time.Second

	dirtyShareOfRAM = 32
	dirtySlack      = 32  // pages beyond the limit, for callers that cannot sleep
	spareBlocks     = 128 // for directories and other metadata
)

// A filePage is a page of a file, or none.
type filePage struct {
	file   *diskFile
	offset mm.Addr
}

func (d *Disk) hasBlocksFor(pages mm.Pages) bool {
	const indirectBlocks = 6 // for one page, in the worst case
	return d.ext3.Usage().FreeBlocks >= d.indexOf(pages)+int64(pages)*indirectBlocks+spareBlocks
}

// MayDirty implements mm.Store.
func (f *diskFile) MayDirty(offset mm.Addr, dirty mm.Pages, canSleep bool) bool {
	d, page := f.disk, filePage{file: f, offset: offset}
	limit := d.dirtyLimit
	if !canSleep {
		limit += dirtySlack
	}
	if d.IsReadOnly() || dirty >= limit || !d.hasBlocksFor(dirty+1) && page != d.allocated {
		d.refused = page
		return false
	}
	d.noteDirty(f.inode)
	if dirty == d.backgroundLimit() {
		d.WakeThread()
	}
	return true
}

// backgroundLimit is how many pages may be dirty before the disk thread starts writing them back.
func (d *Disk) backgroundLimit() mm.Pages { return d.dirtyLimit / 2 }

// Refused returns the page for which an operation has just failed with mm.ErrMustWriteBack.
func (d *Disk) Refused() (*Inode, mm.Addr) { return d.refused.file.inode, d.refused.offset }

// MakeRoom does what is needed for n's page at offset to become dirty. It fails with ENOSPC or EROFS.
func (d *Disk) MakeRoom(n *Inode, offset mm.Addr) error {
	if d.fs.Memory.DirtyPages() >= d.dirtyLimit || !d.hasBlocksFor(d.fs.Memory.DirtyPages()+1) {
		d.writeAllBack()
	}
	if d.IsReadOnly() {
		return abi.EROFS
	}
	if d.hasBlocksFor(1) {
		return nil
	}

	// The disk is nearly full. Allocate the page's blocks now, by writing zeros to those that are holes.
	// That may make the file too long on the disk, which writeBack corrects.
	defer d.noteDirty(n)
	defer d.refresh(n)
	first := d.indexOf(mm.Pages(offset / mm.PageSize))
	clear(d.blocks[0])
	for index := first; index < first+d.indexOf(1); index++ {
		isHole, _, err := d.ext3.Span(n.disk.ino, index, 1)
		if err == nil && isHole {
			err = d.ext3.WriteBlocks(n.disk.ino, index, d.blocks[:1], (index+1)*int64(d.ext3.BlockSize()))
		}
		if err != nil {
			return err
		}
	}
	d.allocated = filePage{file: n.disk, offset: offset}
	return nil
}

func (d *Disk) changed(n *Inode) {
	n.disk.attributesChanged = true
	d.noteDirty(n)
}

func (d *Disk) noteDirty(n *Inode) {
	if !n.disk.isDirty {
		n.disk.isDirty = true
		d.dirty = append(d.dirty, n)
	}
	d.scheduleSync()
}

func (d *Disk) scheduleSync() {
	if d.syncAt == 0 {
		d.syncAt = d.fs.now() + SyncDelay
		d.WakeThread()
	}
}

// NextWork returns when the disk thread must next call Work, as a time since 1970, and reports whether there is such a time.
func (d *Disk) NextWork() (time.Duration, bool) {
	if len(d.reads) > 0 || d.fs.Memory.DirtyPages() > d.backgroundLimit() {
		return 0, true
	}
	return d.syncAt, d.syncAt != 0
}

// Work is one step of the disk thread, which holds the lock.
func (d *Disk) Work() {
	switch {
	case d.syncAt != 0 && d.syncAt <= d.fs.now():
		_ = d.Sync() // EndOperation reports an error
	case len(d.reads) > 0:
		d.serveRead()
	case len(d.dirty) > 0:
		d.writeOldestBack()
	}
}

// Sync makes every change so far permanent.
func (d *Disk) Sync() error {
	d.syncAt = 0
	d.writeAllBack()
	return d.ext3.Sync()
}

// writeAllBack writes back each inode that is dirty now. Other threads may make more of them dirty meanwhile.
func (d *Disk) writeAllBack() {
	for range len(d.dirty) {
		d.writeOldestBack()
	}
}

func (d *Disk) writeOldestBack() {
	n := d.dirty[0]
	d.dirty[0] = nil
	d.dirty = d.dirty[1:]
	n.disk.isDirty = false
	d.writeBack(n)
}

func (d *Disk) sync(n *Inode, onlyData bool) error {
	d.writePagesBack(n)
	if !onlyData {
		d.writeAttributesBack(n)
	}
	err := n.disk.writeError
	n.disk.writeError = nil
	if d.ext3.Sync() != nil {
		return abi.EIO
	}
	return err
}

// writeBack gives n's changes to ext3. They become permanent at its next commit. An error is saved for fsync.
func (d *Disk) writeBack(n *Inode) {
	d.writePagesBack(n)
	d.writeAttributesBack(n)
}

func (d *Disk) writePagesBack(n *Inode) {
	if n.data == nil {
		return
	}
	f, blockSize := n.disk, int64(d.ext3.BlockSize())
	last := mm.Addr(n.data.Size()) // so that a thread that keeps appending cannot keep this loop going
	for r := (mm.Range{}); r.End < last; {
		if r = n.data.StartWriteBack(r.End, d.buffer); r.Empty() {
			break
		}
		start, end := int64(r.Start), min(int64(r.End), n.Size())
		blocks := d.blocks[:(end-start+blockSize-1)/blockSize]
		f.noteError(d.ext3.WriteBlocks(f.ino, start/blockSize, blocks, end))
		n.data.FinishWriteBack(r)
		d.refresh(n)
	}
	if f.size > n.Size() { // see MakeRoom
		f.noteError(d.ext3.Truncate(f.ino, n.Size()))
		d.refresh(n)
	}
}

func (d *Disk) writeAttributesBack(n *Inode) {
	if f := n.disk; f.attributesChanged {
		f.attributesChanged = false
		a := ext3.Attributes{Mode: n.Mode, UID: n.UID, GID: n.GID, Accessed: n.Accessed, Modified: n.Modified, Changed: n.Changed}
		f.noteError(d.ext3.SetAttributes(f.ino, a))
	}
}

func (f *diskFile) noteError(err error) {
	if err != nil {
		f.writeError = err
	}
}

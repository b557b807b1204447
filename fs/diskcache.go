package fs

import (
	"slices"

	"tidemark/abi"
	"tidemark/fs/ext3"
	"tidemark/mm/pagetable"
)

// A disk can have more files than the kernel's heap has room for. So its dentries and inodes are read on demand, and evicted
// when there are too many. An inode stays in memory while it has a dentry in memory or is in use, and its pages stay in the page
// cache only that long. Linux calls these the dentry cache and the inode cache.
//
// Nothing is evicted in the middle of an operation. BeginOperation does it.

// spareNames is how far a Disk may exceed Limits.Names, so that it still works when tmpfs has reached the limit.
const spareNames = 64

func (d *Disk) hasRoomForName() bool { return d.fs.used.Names < d.fs.limits.Names+spareNames }

// inodeFor returns the Inode for a file on the disk. There is never more than one.
func (d *Disk) inodeFor(info ext3.Info) *Inode {
	if n := d.inodes[info.Ino]; n != nil {
		return n
	}
	n := &Inode{
		Mode: info.Mode, UID: info.UID, GID: info.GID, Accessed: info.Accessed, Modified: info.Modified, Changed: info.Changed,
		fs: d.fs, fileSystem: d, ino: uint64(info.Ino), links: int32(info.Links),
	}
	n.disk = &diskFile{disk: d, inode: n, ino: info.Ino, size: info.Size, sectors: info.Sectors}
	d.inodes[info.Ino] = n
	return n
}

// track records that entry is in memory.
func (d *Disk) track(entry *Dentry) {
	entry.position = int64(len(d.dentries))
	d.dentries = append(d.dentries, entry)
	entry.inode.disk.names++
}

// untrack undoes track.
func (d *Disk) untrack(entry *Dentry) {
	last := len(d.dentries) - 1
	d.dentries[entry.position] = d.dentries[last]
	d.dentries[entry.position].position = entry.position
	d.dentries[last] = nil
	d.dentries = d.dentries[:last]
	entry.inode.disk.names--
	d.noteNameless(entry.inode)
}

func (d *Disk) noteNameless(n *Inode) {
	if !n.disk.isNameless {
		n.disk.isNameless = true
		d.nameless = append(d.nameless, n)
	}
}

// unused only takes notes, because freeing anything may sleep.
func (d *Disk) unused(n *Inode) {
	if n.links == 0 {
		d.scheduleSync()
	}
	if f := n.disk; n.data != nil {
		tables := pagetable.TablesForFile(n.data.Size())
		if f.closedTables == 0 && tables > 0 {
			d.closed = append(d.closed, n)
		}
		if tables > f.closedTables {
			d.closedTables += tables - f.closedTables
			f.closedTables = tables
		}
	}
}

// evictClosedFiles removes the oldest closed files from the page cache, while they have too many page tables. Their pages could
// be evicted anyway, but page tables are charged.
func (d *Disk) evictClosedFiles() {
	for tries := len(d.closed); tries > 0 && d.closedTables > d.dirtyLimit/2; tries-- {
		n := d.closed[0]
		d.closed[0] = nil
		d.closed = d.closed[1:]
		d.closedTables -= n.disk.closedTables
		n.disk.closedTables = 0
		switch {
		case !n.isInUse():
			d.evictPages(n)
		case n.refs == 0: // it is still mapped, and nothing tells us when that ends
			d.unused(n)
		}
	}
}

func (d *Disk) evictPages(n *Inode) {
	if n.data == nil {
		return
	}
	if n.links > 0 {
		d.writePagesBack(n)
	}
	n.data.DecRef()
	n.data = nil
}

// isInUse reports whether a file descriptor, a working directory, a running program or a region refers to n.
func (n *Inode) isInUse() bool { return n.refs > 0 || n.data != nil && n.data.RegionCount() > 0 }

// BeginOperation is called by each thread that has just acquired the lock. It makes room in memory and on the disk.
func (d *Disk) BeginOperation() {
	d.allocated = filePage{}
	others := d.fs.used.Names - len(d.dentries)
	d.evictDentries(max(d.fs.limits.Names-others, 0) / 2)
	d.evictClosedFiles()
	if !d.hasBlocksFor(d.fs.Memory.DirtyPages()) {
		d.writeAllBack()
	}
}

// EndOperation is called by the holder of the lock just before it releases the lock.
func (d *Disk) EndOperation() {
	if d.ext3.HasChanges() {
		d.scheduleSync()
	}
	if err := d.ext3.Failure(); err != nil && !d.hasReported {
		d.hasReported = true
		d.Failed(err)
	}
}

// evictDentries uses the clock algorithm to evict dentries, until only keep are left or the rest are in use.
func (d *Disk) evictDentries(keep int) {
	for skipped := 0; len(d.dentries) > keep && skipped < 2*len(d.dentries); {
		d.hand = (d.hand + 1) % len(d.dentries)
		entry := d.dentries[d.hand]
		n := entry.inode
		if entry.referenced || entry.refs > 0 || len(n.entries) > 0 || n.entry == entry && n.isInUse() {
			entry.referenced = false
			skipped++
			continue
		}
		entry.detach()
		if n.entry == entry {
			n.entry = nil
		}
		skipped = 0
	}
	d.evictInodes()
}

// evictInodes evicts the inodes that have no dentry and are not in use. It deletes those that have no links either.
func (d *Disk) evictInodes() {
	d.nameless = slices.DeleteFunc(d.nameless, func(n *Inode) bool {
		switch {
		case n.disk.names > 0:
			n.disk.isNameless = false
		case n.isInUse():
			return false
		default:
			d.evictInode(n)
		}
		return true
	})
}

func (d *Disk) evictInode(n *Inode) {
	d.evictPages(n)
	if n.links > 0 {
		d.writeAttributesBack(n)
	}
	if n.disk.isDirty {
		d.dirty = slices.DeleteFunc(d.dirty, func(other *Inode) bool { return other == n })
	}
	delete(d.inodes, n.disk.ino)
	if n.Is(abi.S_IFDIR) {
		n.entry = nil // an open file may still point to n, and must not keep all of n's ancestors on the heap
	}
	if n.links == 0 {
		_ = d.ext3.Release(n.disk.ino) // an error makes the file system read-only, and EndOperation reports that
	}
}

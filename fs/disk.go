package fs

import (
	"fmt"
	"time"
	"unsafe"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs/ext3"
	"tidemark/mm"
)

// A Disk is the fileSystem on a writable disk. It connects package ext3 to the rest of the kernel:
//
//	disk.go           the operations of the VFS
//	diskcache.go      which dentries and inodes stay in memory
//	diskread.go       reading pages into the page cache
//	diskwriteback.go  writing dirty pages and inodes back, and what happens when the disk is full
//	diskdevice.go     from ext3's blocks to the driver's requests
//
// Unlike the rest of this package, these operations sleep. So one lock, which is in proc/disklock.go, protects the Disk and every
// directory of every file system. Reading and writing a file's pages in the page cache needs no lock.
type Disk struct {
	DiskConfig
	fs     *FS
	ext3   *ext3.FS
	root   *Dentry
	buffer []byte   // for the holder of the lock
	blocks [][]byte // the same memory, divided into blocks

	inodes   map[ext3.Ino]*Inode // those that are in memory
	dentries []*Dentry           // those that are in memory
	hand     int                 // the next of those that the clock algorithm looks at
	nameless []*Inode            // the inodes that may have no dentry in memory

	closed       []*Inode // files that have been closed, and may still be in the page cache, oldest first
	closedTables mm.Pages // their page tables

	reads   []pageRead // waiting for the disk thread
	reading pageRead   // the one that it is serving
	polling *blockDevice

	dirty       []*Inode      // the inodes that have something to write back
	dirtyLimit  mm.Pages      // a thread must wait before it makes more pages dirty than this
	syncAt      time.Duration // when the oldest change must be made permanent, since 1970; 0 if there is none
	refused     filePage      // the last page that MayDirty refused
	allocated   filePage      // a page whose blocks MakeRoom has just allocated
	hasReported bool          // that the file system has become read-only
}

// A diskFile is the part of an Inode that only a Disk uses. It implements mm.Store.
type diskFile struct {
	disk          *Disk
	inode         *Inode
	ino           ext3.Ino
	size, sectors int64    // as they are on the disk
	names         int      // its dentries in memory
	closedTables  mm.Pages // its part of Disk.closedTables; 0 if it is not in that list
	writeError    error    // for the next fsync

	isNameless, isDirty bool // it is in those lists of the Disk
	attributesChanged   bool
}

// DiskMemory returns how much memory a Disk needs on a machine with the given bytes of RAM.
func DiskMemory(ram uint64) int { return 2*cacheSize(ram) + 2*bufferSize + pollingBufferSize }

const (
	bufferSize        = 256 << 10
	pollingBufferSize = 32 << 10
)

// cacheSize is the size of the block cache, and also of the index of directories.
func cacheSize(ram uint64) int {
	const shareOfRAM, most = 128, 8 << 20
	return int(mm.Addr(min(max(ram/shareOfRAM, ext3.MinCacheSize), most)).PageUp())
}

// MountDisk mounts the ext3 file system on a disk at wire.DiskDir.
func (fs *FS) MountDisk(c DiskConfig) error {
	d := &Disk{DiskConfig: c, fs: fs, inodes: map[ext3.Ino]*Inode{}}
	device := d.newDevice(bufferSize, c.Wait)
	d.polling = d.newDevice(pollingBufferSize, c.Device.Wait)
	d.buffer = d.takeMemory(bufferSize)
	cache := d.takeMemory(len(d.Memory) / 2)
	slots := unsafe.Slice((*uint32)(unsafe.Pointer(&d.Memory[0])), len(d.Memory)/4)

	var err error
	committed := func(blocks int) { d.observe(wire.RecordCommit, 0, blocks) }
	d.ext3, err = ext3.Mount(device, ext3.Options{Now: fs.now, Cache: cache, IndexSlots: slots, Committed: committed})
	if err != nil {
		return err
	}
	for rest := d.buffer; len(rest) > 0; rest = rest[d.ext3.BlockSize():] {
		d.blocks = append(d.blocks, rest[:d.ext3.BlockSize()])
	}
	info, err := d.ext3.Stat(ext3.Root)
	if err != nil || info.Mode&abi.S_IFMT != abi.S_IFDIR || info.Links == 0 {
		return fmt.Errorf("%w: it has no root directory", ext3.ErrCorrupt)
	}
	p, err := fs.Root.Resolve(wire.DiskDir, false)
	if err != nil || p.Inode != nil {
		return fmt.Errorf("%s exists already", wire.DiskDir)
	}

	fs.Disk = d
	d.root = &Dentry{inode: d.inodeFor(info)}
	d.root.attach(p.dir, p.name)
	p.dir.links++
	d.dirtyLimit = fs.Memory.Stats().Frames / dirtyShareOfRAM
	fs.Memory.ReserveDirtyPages(d.dirtyLimit + dirtySlack)
	return nil
}

// Unmount writes everything back, and leaves the disk clean. No program may be running.
func (d *Disk) Unmount() error {
	d.evictDentries(0)
	d.writeBack(d.root.inode)
	d.root.detach()
	d.fs.Memory.ReserveDirtyPages(-d.dirtyLimit - dirtySlack)
	d.fs.Disk = nil
	return d.ext3.Unmount()
}

// Name returns the kind of d's file system, as in /proc/mounts.
func (d *Disk) Name() string {
	if d.ext3.HasJournal() {
		return "ext3"
	}
	return "ext2"
}

// Recovered returns how many transactions were replayed from the journal when d was mounted.
func (d *Disk) Recovered() int { return d.ext3.Recovered }

// IsReadOnly reports whether an error has made d read-only.
func (d *Disk) IsReadOnly() bool { return d.ext3.Failure() != nil }

// Scratch returns a buffer that the holder of the lock may use while it reads a directory.
func (d *Disk) Scratch() []byte { return d.buffer }

func (d *Disk) lookup(dir *Inode, name string) error {
	info, err := d.ext3.Lookup(dir.disk.ino, name)
	switch {
	case err == abi.ENOENT:
		return nil
	case err != nil:
		return err
	case !d.hasRoomForName():
		return abi.ENOMEM
	}
	if known := d.inodes[info.Ino]; known != nil && (known.Is(abi.S_IFDIR) && known.disk.names > 0 || known.Mode>>12 != info.Mode>>12) {
		return abi.EIO // the disk is corrupt. A directory with two names would make a loop of dentries
	}
	entry := &Dentry{inode: d.inodeFor(info)}
	entry.attach(dir, name)
	return nil
}

func (d *Disk) readDir(f *File, accept func(DirEntry) bool) error {
	return d.ext3.ReadDir(f.Inode.disk.ino, f.offset, func(e ext3.DirEntry) bool {
		if !accept(DirEntry{Name: unsafe.String(&e.Name[0], len(e.Name)), Ino: uint64(e.Ino), Type: e.Type, Next: e.Next}) {
			return false
		}
		f.offset = e.Next
		return true
	})
}

func (d *Disk) create(dir *Inode, name string, mode uint32, target string) (*Inode, error) {
	if !d.hasRoomForName() {
		return nil, abi.ENOMEM
	}
	now := d.fs.now()
	attributes := ext3.Attributes{Mode: mode, Accessed: now, Modified: now, Changed: now}
	var info ext3.Info
	var err error
	if name == "" {
		info, err = d.ext3.CreateUnnamed(dir.disk.ino, attributes)
	} else {
		info, err = d.ext3.Create(dir.disk.ino, name, attributes, target)
	}
	d.refresh(dir)
	if err != nil {
		return nil, err
	}
	if d.inodes[info.Ino] != nil {
		return nil, abi.EIO // the disk is corrupt: an inode that is in use was marked as free
	}
	n := d.inodeFor(info)
	n.links = 0 // the VFS counts them
	d.noteNameless(n)
	return n, nil
}

func (d *Disk) link(dir *Inode, name string, n *Inode) error {
	if !d.hasRoomForName() {
		return abi.ENOMEM
	}
	defer d.refresh(dir)
	return d.ext3.Link(dir.disk.ino, name, n.disk.ino)
}

func (d *Disk) unlink(entry *Dentry) error {
	if len(entry.inode.entries) > 0 {
		return abi.ENOTEMPTY
	}
	return d.ext3.Unlink(entry.dir.disk.ino, entry.name)
}

func (d *Disk) rename(entry *Dentry, dir *Inode, name string) error {
	if replaced := dir.cached(name); replaced != nil && len(replaced.inode.entries) > 0 {
		return abi.ENOTEMPTY
	}
	defer d.refresh(dir)
	return d.ext3.Rename(entry.dir.disk.ino, entry.name, dir.disk.ino, name)
}

// refresh reads n's size on the disk again. An error has already made the file system read-only.
func (d *Disk) refresh(n *Inode) {
	if info, err := d.ext3.Stat(n.disk.ino); err == nil {
		n.disk.size = info.Size
		n.disk.sectors = info.Sectors
	}
}

func (d *Disk) open(n *Inode) (err error) {
	switch n.Mode & abi.S_IFMT {
	case abi.S_IFCHR, abi.S_IFBLK, abi.S_IFSOCK: // Linux may have created these
		return abi.ENXIO
	case abi.S_IFREG:
		if n.data == nil {
			if n.data, err = d.fs.Memory.NewStoredFile(n.disk, uint64(n.disk.size)); err == nil {
				n.data.Owner = n
			}
		}
	}
	return err
}

func (d *Disk) readlink(n *Inode) (string, error) { return d.ext3.Readlink(n.disk.ino) }

func (d *Disk) truncate(n *Inode, size int64) error {
	switch {
	case d.IsReadOnly():
		return abi.EROFS
	case size > d.ext3.MaxFileSize():
		return abi.EFBIG
	}
	// The page cache changes first, because that does not sleep. So no thread sees pages that the disk no longer has.
	if n.data != nil {
		if err := n.data.Resize(uint64(size)); err != nil {
			return err
		}
	}
	defer d.refresh(n)
	return d.ext3.Truncate(n.disk.ino, size)
}

func (d *Disk) seekData(n *Inode, from int64, wantHole bool) (int64, error) {
	d.writeBack(n) // a dirty page may have no block yet
	const manyBlocks = 1 << 20
	blockSize, size := int64(d.ext3.BlockSize()), n.Size()
	for index := from / blockSize; index*blockSize < size; {
		isHole, count, err := d.ext3.Span(n.disk.ino, index, manyBlocks)
		if err != nil || isHole == wantHole {
			return max(index*blockSize, from), err
		}
		index += int64(count)
	}
	return size, nil
}

func (d *Disk) statfs() abi.Statfs {
	const ext3Magic = 0xef53
	u, blockSize := d.ext3.Usage(), int64(d.ext3.BlockSize())
	free := max(u.FreeBlocks-int64(d.fs.Memory.DirtyPages().Bytes())/blockSize, 0)
	return abi.Statfs{
		Type: ext3Magic, BlockSize: blockSize, FragmentSize: blockSize, NameMax: abi.NAME_MAX,
		Blocks: u.Blocks, Free: free, Available: free, Files: u.Inodes, FilesFree: u.FreeInodes,
	}
}

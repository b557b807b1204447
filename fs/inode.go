package fs

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
)

// An Inode is a file of any type. It holds the file's metadata, and leads to its contents. Linux and xv6 call it struct inode.
type Inode struct {
	Mode, UID, GID              uint32
	Accessed, Modified, Changed time.Duration
	Pipe                        any // the state of an open pipe or FIFO. Only package pipe uses it

	fs               *FS
	fileSystem       fileSystem
	ino              uint64
	links            int32
	refs             int32   // open files, working directories and running programs
	runners, writers int32   // how many of those run it, and have it open for writing: see textbusy.go
	entry            *Dentry // one of its names, for /proc. It may be nil
	awaitsName       bool    // O_TMPFILE created it, so it may be linked although it has no links
	isBeingWritten   bool    // see TryBeginWrite

	data    *mm.Object // the contents of a regular file, or of a symbolic link in tmpfs
	entries []*Dentry  // the entries of a directory that are in memory, sorted by name
	unread  *listing   // further entries, which are still on a boot disk
	disk    *diskFile  // nil unless it is on the Disk
	special *Special
}

// Special holds the functions of an inode whose contents are computed. Only the fields that suit its type are set. Linux
// calls it file_operations.
type Special struct {
	Device uint64                          // the number that stat shows
	Open   func(flags int) (Stream, error) // a device

	ReadAt func(p []byte, offset int64) (int, error) // a regular file
	Store  func(p []byte) error
	Closed func() // called when nothing has it open any more

	Link func() (text string, target *Inode) // a symbolic link; if target is nil, text is followed

	Lookup func(name string) *Inode // a directory
	Names  func() []string          // sorted
}

// NewInode returns an inode that is in no directory.
func (fs *FS) NewInode(mode uint32) *Inode {
	fs.lastIno++
	now := fs.now()
	return &Inode{Mode: mode, Accessed: now, Modified: now, Changed: now, fs: fs, fileSystem: tmpfs{fs}, ino: fs.lastIno}
}

// NewSpecial returns an inode with computed contents that is in no directory.
func (fs *FS) NewSpecial(mode uint32, s Special) *Inode {
	n := fs.NewInode(mode)
	n.special = &s
	return n
}

// NewRegular returns a regular file that is in no directory. It takes over the caller's reference to data.
func (fs *FS) NewRegular(perm uint32, data *mm.Object) *Inode {
	n := fs.NewInode(abi.S_IFREG | perm)
	n.data = data
	data.Owner = n
	return n
}

// NewFile returns an empty regular file that is in no directory.
func (fs *FS) NewFile(perm uint32) *Inode { return fs.NewRegular(perm, fs.Memory.NewFile()) }

// NewSymlink returns a symbolic link that is in no directory.
func (fs *FS) NewSymlink(target string) (*Inode, error) {
	n := fs.NewInode(abi.S_IFLNK | 0o777)
	n.data = fs.Memory.NewFile()
	if _, err := n.data.WriteAt([]byte(target), 0); err != nil {
		n.data.DecRef()
		return nil, err
	}
	return n, nil
}

// Is reports whether n has the given type, such as abi.S_IFDIR.
func (n *Inode) Is(fileType uint32) bool { return n.Mode&abi.S_IFMT == fileType }

// IsExecutable reports whether anyone may run n. That is the only permission that restricts root.
func (n *Inode) IsExecutable() bool { return n.Mode&0o111 != 0 }

// IsOnDisk reports whether n is on the Disk. Most operations on such a file need the disk lock.
func (n *Inode) IsOnDisk() bool { return n.disk != nil }

// Data returns the contents of a regular file that has been opened, or nil if they are computed.
func (n *Inode) Data() *mm.Object { return n.data }

// IncRef adds a reference, which keeps n's contents even if n is unlinked.
func (n *Inode) IncRef() *Inode {
	n.refs++
	return n
}

// DecRef removes a reference.
func (n *Inode) DecRef() {
	n.refs--
	n.freeIfUnused()
}

// freeIfUnused lets n's file system free n, if n has no references.
func (n *Inode) freeIfUnused() {
	if n.refs == 0 {
		n.fileSystem.unused(n)
	}
}

// Touch records a change to n's attributes.
func (n *Inode) Touch() {
	n.Changed = n.fs.now()
	n.fileSystem.changed(n)
}

// MayModify returns EROFS if n cannot be changed, and otherwise nil.
func (n *Inode) MayModify() error {
	if n.IsOnDisk() && n.fs.Disk.IsReadOnly() {
		return abi.EROFS
	}
	return nil
}

func (n *Inode) modify() {
	n.Touch()
	n.Modified = n.Changed
}

// MarkModified implements mm.ObjectOwner.
func (n *Inode) MarkModified() { n.modify() }

// Truncate sets the size of a regular file.
func (n *Inode) Truncate(size int64) error {
	switch {
	case n.Is(abi.S_IFDIR):
		return abi.EISDIR
	case !n.Is(abi.S_IFREG) || size < 0:
		return abi.EINVAL
	case n.runners > 0:
		return abi.ETXTBSY
	}
	if err := n.fileSystem.truncate(n, size); err != nil {
		return err
	}
	n.modify()
	return nil
}

// Sync makes n permanent. With onlyData, its times need not be.
func (n *Inode) Sync(onlyData bool) error { return n.fileSystem.sync(n, onlyData) }

// Statfs describes the file system that n is in.
func (n *Inode) Statfs() abi.Statfs { return n.fileSystem.statfs() }

// TryBeginWrite reports whether the caller may start a write to n. If so, it must call EndWrite. Otherwise it sleeps in
// FS.Unlocked, and tries again. A large write sleeps between its pieces, and this keeps another write from coming between them.
// Linux uses the inode's lock, i_rwsem.
func (n *Inode) TryBeginWrite() bool {
	wasFree := !n.isBeingWritten
	n.isBeingWritten = true
	return wasFree
}

// EndWrite undoes TryBeginWrite.
func (n *Inode) EndWrite() {
	n.isBeingWritten = false
	n.fs.Unlocked.WakeAll()
}

// PunchHole sets the bytes of a regular file from start up to end to zero.
func (n *Inode) PunchHole(start, end int64) error {
	n.modify()
	return n.data.PunchHole(uint64(start), uint64(end))
}

// Readlink returns the text of a symbolic link.
func (n *Inode) Readlink() (string, error) {
	if !n.Is(abi.S_IFLNK) {
		return "", abi.EINVAL
	}
	if n.special != nil {
		text, _ := n.special.Link()
		return text, nil
	}
	return n.fileSystem.readlink(n)
}

// Size returns n's size in bytes.
func (n *Inode) Size() int64 {
	switch {
	case n.data != nil:
		return int64(n.data.Size())
	case n.IsOnDisk():
		return n.disk.size
	}
	return 0
}

// Stat describes n.
func (n *Inode) Stat() abi.Stat {
	const tmpfsDevice, diskDevice, sectorSize = 1, 2, 512
	st := abi.Stat{
		Dev: tmpfsDevice, Ino: n.ino, Links: uint64(n.links), Mode: n.Mode, UID: n.UID, GID: n.GID, Size: n.Size(), BlockSize: mm.PageSize,
		Accessed: abi.ToTimespec(n.Accessed), Modified: abi.ToTimespec(n.Modified), Changed: abi.ToTimespec(n.Changed),
	}
	if n.special != nil {
		st.Rdev = n.special.Device
		st.Links = 1
	}
	switch {
	case n.IsOnDisk():
		st.Dev = diskDevice
		st.Blocks = n.disk.sectors
		if n.data != nil { // dirty pages may have no blocks yet
			unwritten := min(n.data.DirtyPages().Bytes(), uint64(max(int64(mm.Addr(st.Size).PageUp())-st.Blocks*sectorSize, 0)))
			st.Blocks += int64(unwritten / sectorSize)
		}
	case n.data != nil:
		st.Blocks = int64(n.data.FilledPages().Bytes() / sectorSize)
	}
	return st
}

// SetName names an inode that is in no directory, as /proc shows it.
func (n *Inode) SetName(name string) *Inode {
	n.entry = &Dentry{name: name, inode: n}
	return n
}

// WasLinked reports whether n has ever been in a directory.
func (n *Inode) WasLinked() bool { return n.IsOnDisk() || n.entry != nil && n.entry.dir != nil }

// Removed reports whether n was in a directory and is in none now.
func (n *Inode) Removed() bool { return n.WasLinked() && n.links == 0 && n.special == nil }

// Path returns the path of the directory n.
func (n *Inode) Path() string { return n.entry.Path() }

// Describe returns a name of n, and its number, as /proc shows them.
func (n *Inode) Describe() (string, uint64) { return n.entry.Describe(), n.ino }

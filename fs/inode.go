package fs

import (
	"slices"
	"strings"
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
	ino              uint64
	links            int32
	refs             int32  // open files, working directories and running programs
	runners, writers int32  // how many of those run it, and have it open for writing: see textbusy.go
	parent           *Inode // the directory in which it was last linked, under name
	name             string
	awaitsName       bool // O_TMPFILE created it, so it may be linked although it has no links

	data    *mm.Object // the contents of a regular file or a symbolic link
	entries []dirEntry // the entries of a directory, sorted by name
	unread  *listing   // further entries, which are still on a boot disk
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
	return &Inode{Mode: mode, Accessed: now, Modified: now, Changed: now, fs: fs, ino: fs.lastIno}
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

// Data returns the contents of a regular file, or nil if they are computed.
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

// freeIfUnused frees n's contents if n has no links and no references. A region that maps the contents
// keeps them alive separately.
func (n *Inode) freeIfUnused() {
	if n.links == 0 && n.refs == 0 && n.data != nil {
		n.data.DecRef()
		n.data = nil
	}
	if n.refs == 0 && n.special != nil && n.special.Closed != nil {
		n.special.Closed()
	}
}

// Touch records a change to n's attributes.
func (n *Inode) Touch() { n.Changed = n.fs.now() }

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
	case n.data == nil:
		return nil
	case n.runners > 0:
		return abi.ETXTBSY
	}
	n.modify()
	return n.data.Resize(uint64(size))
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
	text := make([]byte, n.data.Size())
	_, err := n.data.ReadAt(text, 0)
	return string(text), err
}

// Stat describes n.
func (n *Inode) Stat() abi.Stat {
	st := abi.Stat{
		Dev: 1, Ino: n.ino, Links: uint64(n.links), Mode: n.Mode, UID: n.UID, GID: n.GID, BlockSize: mm.PageSize,
		Accessed: abi.ToTimespec(n.Accessed), Modified: abi.ToTimespec(n.Modified), Changed: abi.ToTimespec(n.Changed),
	}
	if n.special != nil {
		st.Rdev = n.special.Device
		st.Links = 1
	}
	if n.data != nil {
		st.Size = int64(n.data.Size())
		st.Blocks = int64(mm.Addr(st.Size).PageUp() / 512)
	}
	return st
}

// SetName names an inode that is in no directory, as /proc shows it.
func (n *Inode) SetName(name string) *Inode {
	n.name = name
	return n
}

// WasLinked reports whether n has ever been in a directory.
func (n *Inode) WasLinked() bool { return n.parent != nil }

// Removed reports whether n was in a directory and is in none now.
func (n *Inode) Removed() bool { return n.parent != nil && n.links == 0 && n.special == nil }

// Path returns the path at which n was last linked. If that is longer than PATH_MAX, it omits the start.
func (n *Inode) Path() string {
	if n.parent == nil {
		return n.name
	}
	var names []string
	size := 0
	for n != n.fs.Root && n.parent != nil && size <= abi.PATH_MAX {
		names = append(names, n.name)
		size += len(n.name) + 1
		n = n.parent
	}
	slices.Reverse(names)
	return "/" + strings.Join(names, "/")
}

// Describe returns n's name and number as /proc shows them.
func (n *Inode) Describe() (string, uint64) {
	if n.Removed() {
		return n.Path() + " (deleted)", n.ino
	}
	return n.Path(), n.ino
}

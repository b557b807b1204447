package fs

import (
	"cmp"
	"math"

	"tidemark/abi"
)

// A File is an open file: an inode and a current offset. Descriptors that are copied by dup or fork share one File. OSTEP
// calls it an entry in the open file table, and Linux and xv6 call it struct file.
type File struct {
	Inode  *Inode
	Flags  int
	Stream Stream // nil for a regular file or a directory

	entry    *Dentry // the name by which it was opened, or nil
	refs     int
	isWriter bool // it is counted in its inode's writers
	offset   int64
	lastName string // in a directory, the last entry that was read
}

// Open opens n. If that fails and n has no other reference, its contents are freed.
func (n *Inode) Open(flags int) (*File, error) { return n.open(nil, flags) }

func (n *Inode) open(entry *Dentry, flags int) (*File, error) {
	defer n.freeIfUnused()
	if n.fs.used.OpenFiles >= n.fs.limits.OpenFiles {
		return nil, abi.ENFILE
	}
	const onlyAtOpen = abi.O_CREAT | abi.O_EXCL | abi.O_NOCTTY | abi.O_TRUNC | abi.O_CLOEXEC
	f := &File{Inode: n, Flags: flags &^ onlyAtOpen, entry: entry, refs: 1}
	var err error
	switch {
	case flags&abi.O_PATH != 0:
		// O_PATH only names the inode, and opens nothing.
	case n.special != nil && n.special.Open != nil:
		f.Stream, err = n.special.Open(flags)
	case n.Is(abi.S_IFIFO):
		f.Stream, err = n.fs.OpenPipe(n.fs, n, flags)
	default:
		err = n.fileSystem.open(n)
	}
	if err != nil {
		return nil, err
	}
	if entry != nil {
		entry.refs++
	}
	n.IncRef()
	n.fs.used.OpenFiles++
	return f, nil
}

// IncRef adds a reference to f.
func (f *File) IncRef() *File {
	f.refs++
	return f
}

// DecRef removes a reference. When the last one goes, f is closed.
func (f *File) DecRef() {
	f.refs--
	if f.refs > 0 {
		return
	}
	if f.Stream != nil {
		f.Stream.Close()
	}
	if f.isWriter {
		f.Inode.writers--
	}
	if f.entry != nil {
		f.entry.refs--
	}
	f.Inode.dropLocks(f)
	f.Inode.fs.used.OpenFiles--
	f.Inode.DecRef()
}

// Name returns f's name, as /proc shows it.
func (f *File) Name() string { return cmp.Or(f.entry, f.Inode.entry).Describe() }

// Reads reports whether the flags of open allow reading.
func Reads(flags int) bool {
	if flags&abi.O_PATH != 0 {
		return false
	}
	return flags&abi.O_ACCMODE == abi.O_RDONLY || flags&abi.O_ACCMODE == abi.O_RDWR
}

// Writes reports whether they allow writing.
func Writes(flags int) bool {
	return flags&abi.O_ACCMODE == abi.O_WRONLY || flags&abi.O_ACCMODE == abi.O_RDWR
}

// IsClosed reports whether the last reference to f has gone.
func (f *File) IsClosed() bool { return f.refs == 0 }

// CanRead reports whether f is open for reading.
func (f *File) CanRead() bool { return Reads(f.Flags) }

// CanWrite reports whether f is open for writing.
func (f *File) CanWrite() bool { return Writes(f.Flags) }

// Offset returns f's offset, which read and write pass to Read and Write.
func (f *File) Offset() *int64 { return &f.offset }

// Read reads at *offset, and advances it. A stream ignores it.
func (f *File) Read(p []byte, offset *int64) (n int, err error) {
	switch inode := f.Inode; {
	case f.Stream != nil:
		return f.Stream.Read(p)
	case inode.Is(abi.S_IFDIR):
		return 0, abi.EISDIR
	case inode.special != nil:
		n, err = inode.special.ReadAt(p, *offset)
	default:
		n, err = inode.data.ReadAt(p, uint64(*offset))
	}
	*offset += int64(n)
	return n, err
}

// Write writes at *offset, and advances it. A regular file may not grow past maxSize. For a file on the Disk, Write
// may fail with mm.ErrMustWriteBack.
func (f *File) Write(p []byte, offset *int64, maxSize uint64) (int, error) {
	inode := f.Inode
	switch {
	case f.Stream != nil:
		return f.Stream.Write(p)
	case inode.special != nil && inode.special.Store == nil:
		return 0, abi.EINVAL
	case inode.special != nil:
		if err := inode.special.Store(p); err != nil {
			return 0, err
		}
		return len(p), nil
	case f.Flags&abi.O_APPEND != 0:
		*offset = int64(inode.data.Size())
	}
	if inode.IsOnDisk() {
		maxSize = min(maxSize, uint64(inode.fs.Disk.ext3.MaxFileSize()))
	}
	if uint64(*offset) >= maxSize {
		return 0, abi.EFBIG
	}
	room := maxSize - uint64(*offset)
	n, err := inode.data.WriteAt(p[:min(uint64(len(p)), room)], uint64(*offset))
	*offset += int64(n)
	if n > 0 {
		inode.modify()
	}
	return n, err
}

// Seekable reports whether f has an offset. Pipes, sockets and terminals do not.
func (f *File) Seekable() bool {
	return f.Stream == nil || f.Inode.Is(abi.S_IFCHR) && f.Stream.Changes() == nil
}

// SetOffset is lseek.
func (f *File) SetOffset(offset int64, whence int) (int64, error) {
	if isAnonymous := f.Inode.Is(0); !f.Seekable() && !isAnonymous {
		return 0, abi.ESPIPE
	}
	var base int64
	switch whence {
	case abi.SEEK_SET:
	case abi.SEEK_CUR:
		base = f.offset
	case abi.SEEK_END:
		base = f.Inode.Size()
	case abi.SEEK_DATA, abi.SEEK_HOLE:
		return f.seekData(offset, whence == abi.SEEK_HOLE)
	default:
		return 0, abi.EINVAL
	}
	if f.Stream != nil {
		return 0, nil
	}
	if offset > math.MaxInt64-base || base+offset < 0 {
		return 0, abi.EINVAL
	}
	target := base + offset
	if f.Inode.Is(abi.S_IFDIR) && !f.Inode.IsOnDisk() && target != f.offset {
		f.offset = 0
		f.lastName = ""
		_ = f.ReadDir(func(e DirEntry) bool { return e.Next <= target }) // tmpfs never fails
	}
	f.offset = target
	return target, nil
}

// seekData moves f to the first data, or the first hole, at or after offset. The end of the file counts as a hole.
func (f *File) seekData(offset int64, wantHole bool) (int64, error) {
	n := f.Inode
	if !n.Is(abi.S_IFREG) || n.data == nil {
		return 0, abi.EINVAL
	}
	if offset < 0 || offset >= n.Size() {
		return 0, abi.ENXIO
	}
	found, err := n.fileSystem.seekData(n, offset, wantHole)
	if err == nil && !wantHole && found >= n.Size() {
		err = abi.ENXIO
	}
	if err == nil {
		f.offset = found
	}
	return found, err
}

// ReadDir passes a directory's next entries to accept, until accept returns false.
func (f *File) ReadDir(accept func(DirEntry) bool) error {
	return f.Inode.fileSystem.readDir(f, accept)
}

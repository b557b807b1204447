package fs

import (
	"math"

	"tidemark/abi"
)

// A File is an open file. Descriptors made by dup or fork share one.
type File struct {
	Node   *Node
	Flags  int
	Stream Stream // nil for a regular file or a directory

	refs     int
	isWriter bool // it counts among its node's
	offset   int64
	lastName string // in a directory, the last entry that was read
}

// Open opens n. If that fails and nothing else holds n, its contents are freed.
func (n *Node) Open(flags int) (*File, error) {
	defer n.collect()
	if n.fs.used.OpenFiles >= n.fs.limits.OpenFiles {
		return nil, abi.ENFILE
	}
	const onlyAtOpen = abi.O_CREAT | abi.O_EXCL | abi.O_NOCTTY | abi.O_TRUNC | abi.O_CLOEXEC
	f := &File{Node: n, Flags: flags &^ onlyAtOpen, refs: 1}
	var err error
	switch {
	case flags&abi.O_PATH != 0:
		// It only names the node.
	case n.special != nil && n.special.Open != nil:
		f.Stream, err = n.special.Open(flags)
	case n.Is(abi.S_IFDIR):
		err = n.readEntries()
	case n.Is(abi.S_IFIFO):
		f.Stream, err = n.fs.OpenPipe(n.fs, n, flags)
	}
	if err != nil {
		return nil, err
	}
	n.Hold()
	n.fs.used.OpenFiles++
	return f, nil
}

// Hold adds a reference to f.
func (f *File) Hold() *File {
	f.refs++
	return f
}

// Release drops a reference, and closes f after the last.
func (f *File) Release() {
	f.refs--
	if f.refs > 0 {
		return
	}
	if f.Stream != nil {
		f.Stream.Close()
	}
	if f.isWriter {
		f.Node.writers--
	}
	f.Node.dropLocks(f)
	f.Node.fs.used.OpenFiles--
	f.Node.Release()
}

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

// Cursor returns f's offset, which read and write pass to Read and Write.
func (f *File) Cursor() *int64 { return &f.offset }

// Read reads at *offset, and advances it. A stream ignores it.
func (f *File) Read(p []byte, offset *int64) (n int, err error) {
	switch node := f.Node; {
	case f.Stream != nil:
		return f.Stream.Read(p)
	case node.Is(abi.S_IFDIR):
		return 0, abi.EISDIR
	case node.special != nil:
		n, err = node.special.ReadAt(p, *offset)
	default:
		n, err = node.data.ReadAt(p, uint64(*offset))
	}
	*offset += int64(n)
	return n, err
}

// Write writes at *offset, and advances it. A regular file may not grow past maxSize.
func (f *File) Write(p []byte, offset *int64, maxSize uint64) (int, error) {
	node := f.Node
	switch {
	case f.Stream != nil:
		return f.Stream.Write(p)
	case node.special != nil && node.special.Store == nil:
		return 0, abi.EINVAL
	case node.special != nil:
		if err := node.special.Store(p); err != nil {
			return 0, err
		}
		return len(p), nil
	case f.Flags&abi.O_APPEND != 0:
		*offset = int64(node.data.Size())
	}
	if uint64(*offset) >= maxSize {
		return 0, abi.EFBIG
	}
	room := maxSize - uint64(*offset)
	n, err := node.data.WriteAt(p[:min(uint64(len(p)), room)], uint64(*offset))
	*offset += int64(n)
	node.modify()
	return n, err
}

// Seekable reports whether f accepts offsets, as all but pipes and terminals do.
func (f *File) Seekable() bool {
	return f.Stream == nil || f.Node.Is(abi.S_IFCHR) && f.Stream.Changes() == nil
}

// SetOffset is lseek.
func (f *File) SetOffset(offset int64, whence int) (int64, error) {
	if isAnonymous := f.Node.Is(0); !f.Seekable() && !isAnonymous {
		return 0, abi.ESPIPE
	}
	var base int64
	switch whence {
	case abi.SEEK_SET:
	case abi.SEEK_CUR:
		base = f.offset
	case abi.SEEK_END:
		base = f.Node.Stat().Size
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
	if f.Node.Is(abi.S_IFDIR) && target != f.offset {
		f.offset = 0
		f.lastName = ""
		f.ReadDir(func(string, *Node) bool { return f.offset < target })
	}
	f.offset = target
	return target, nil
}

// ReadDir offers a directory's next entries to accept, until it declines one.
// It goes by name, so entries may come and go between calls.
func (f *File) ReadDir(accept func(name string, n *Node) bool) {
	dots := [...]string{".", ".."}
	for uint64(f.offset) < uint64(len(dots)) { // after a seek to the largest offset, counting on wraps round
		if name := dots[f.offset]; !accept(name, f.Node.child(name)) {
			return
		}
		f.offset++
	}
	for name := range f.Node.namesAfter(f.lastName) {
		if !accept(name, f.Node.child(name)) {
			return
		}
		f.offset++
		f.lastName = name
	}
}

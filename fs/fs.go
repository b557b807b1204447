// Package fs is the file system: directories, path names, regular files, open files and file descriptors. The contents of a
// file are an mm.Object, so they are charged and swapped like any other memory.
//
//	FDTable               File                    Inode
//	a file descriptor ──> an open file, with ──>  the file itself, to which  ──> its contents, or
//	                      its offset              directories give names         a Stream
//
// Files that are streams have packages of their own, in subdirectories:
//
//	pipe      pipes, FIFOs and socket pairs
//	tty       the terminal
//	event     epoll and eventfd
//	devices   /dev, and the launcher's standard streams
//
// Nothing here sleeps. An operation that cannot continue fails with EAGAIN, and its caller sleeps on the file's wait queue and
// tries again. Only one thread runs kernel code at a time, so these packages need no locks.
//
// See OSTEP chapter 39, "Files and Directories".
package fs

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/sched"
)

// Limits bound what the file system keeps on the kernel's heap.
type Limits struct {
	Names     int // entries in all directories
	OpenFiles int // open files, however many descriptors each has
	Watches   int // descriptors in all epoll sets
	Locks     int // on files, and on ranges of them

	LargeTables int // processes with a descriptor from UsualDescriptors up
}

// ShrinkToFit moves a list that has shrunk to a smaller array. The Limits count only what lists hold now.
func ShrinkToFit[T any](list []T) []T {
	if cap(list) > 4*len(list) {
		return append([]T(nil), list...)
	}
	return list
}

// An FS is the file system. Linux calls it super_block, and this one resembles Linux's tmpfs.
type FS struct {
	Root     *Inode
	Memory   *mm.Memory
	Pollers  sched.WaitQueue // woken when any stream's readiness may have changed
	Unlocked sched.WaitQueue // woken when a lock on some file may have gone

	// OpenPipe is pipe.Open. That package imports this one, so the kernel connects the two.
	OpenPipe func(fs *FS, n *Inode, flags int) (Stream, error)

	now     func() time.Duration // since 1970
	limits  Limits
	used    Limits
	lastIno uint64
	locks   []Lock
}

// New returns a file system that holds only its root.
func New(mem *mm.Memory, now func() time.Duration, limits Limits) *FS {
	fs := &FS{Memory: mem, now: now, limits: limits}
	fs.Root = fs.NewInode(abi.S_IFDIR | 0o755)
	fs.Root.parent = fs.Root
	fs.Root.links = 2
	return fs
}

// Usage returns how much of each limit is in use, and the limits.
func (fs *FS) Usage() (used, limits Limits) { return fs.used, fs.limits }

// CountWatches adds n, which may be negative, to the descriptors that epoll watches. It reports false if that is over the limit.
func (fs *FS) CountWatches(n int) bool {
	if n > 0 && fs.used.Watches+n > fs.limits.Watches {
		return false
	}
	fs.used.Watches += n
	return true
}

// Statfs describes the file system as Linux would a tmpfs.
func (fs *FS) Statfs() abi.Statfs {
	const tmpfsMagic = 0x01021994
	m := fs.Memory.Stats()
	free := int64(max(min(m.FileQuota-m.Files, m.CommitLimit-m.Committed), 0))
	return abi.Statfs{
		Type: tmpfsMagic, BlockSize: mm.PageSize, FragmentSize: mm.PageSize, NameMax: abi.NAME_MAX,
		Blocks: int64(m.FileQuota), Free: free, Available: free,
		Files: int64(fs.limits.Names), FilesFree: int64(fs.limits.Names - fs.used.Names),
	}
}

// Clear removes every file, so that what remains in memory afterwards is a leak.
// It does not recurse, because a program chooses how deep directories go.
func (fs *FS) Clear() {
	dir := fs.Root
	for len(fs.Root.entries) > 0 {
		if len(dir.entries) == 0 {
			dir = dir.parent
			continue
		}
		last := dir.entries[len(dir.entries)-1]
		if len(last.inode.entries) > 0 {
			dir = last.inode
		} else {
			dir.remove(last.name)
		}
	}
}

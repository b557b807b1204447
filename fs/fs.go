// Package fs is the virtual file system (vfs.go): path names, directories, open files and file descriptors. The contents of a
// regular file are an mm.Object, so read, write, exec and mmap all use the same pages.
//
//	FDTable               File                    Dentry           Inode
//	a file descriptor ──> an open file, with ──>  a name in   ──>  the file itself ──> its contents, or
//	                      its offset              a directory                          a Stream
//
// Files are in memory (tmpfs.go), or on a disk (disk.go). The disk's format is in the subdirectories ext3, journal and blockcache.
// Files that are streams have packages of their own, in subdirectories:
//
//	pipe      pipes, FIFOs and socket pairs
//	tty       the terminal
//	event     epoll and eventfd
//	devices   /dev, and the launcher's standard streams
//
// Only operations on a Disk sleep, and they need its lock. Any other operation that cannot continue fails with EAGAIN, and its
// caller sleeps on the file's wait queue and tries again.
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

// An FS holds all the files of a machine.
type FS struct {
	Root     *Inode
	Disk     *Disk // nil if none is mounted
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
	fs.Root.entry = &Dentry{dir: fs.Root, inode: fs.Root}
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

// Clear removes every file, so that what remains in memory afterwards is a leak.
// It does not recurse, because a program chooses how deep directories go.
func (fs *FS) Clear() {
	dir := fs.Root
	for len(fs.Root.entries) > 0 {
		if len(dir.entries) == 0 {
			dir = dir.parent()
			continue
		}
		last := dir.entries[len(dir.entries)-1]
		if len(last.inode.entries) > 0 {
			dir = last.inode
		} else {
			last.remove()
		}
	}
}

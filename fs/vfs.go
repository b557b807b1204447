package fs

import "tidemark/abi"

// The virtual file system, or VFS. Paths, open files and the rules for names are the same for every kind of file system, so
// this package handles them once. It calls a fileSystem for what differs, which is how files are stored:
//
//	tmpfs (tmpfs.go)   in memory. Its directories consist of nothing but their dentries
//	Disk (disk*.go)    ext3. Its dentries and inodes in memory are a cache of what is on the disk

// A fileSystem stores files. The VFS has already checked that an operation makes sense, and afterwards it updates the dentries,
// the link counts and the times. Linux divides this between inode_operations, file_operations and super_operations.
type fileSystem interface {
	// lookup makes sure that dir has a dentry for name, if there is such a file.
	lookup(dir *Inode, name string) error
	// readDir passes the next entries of the open directory f to accept, until accept returns false.
	readDir(f *File, accept func(DirEntry) bool) error

	// create makes a file in dir. target is the text of a symbolic link. If name is empty, the file has no name.
	create(dir *Inode, name string, mode uint32, target string) (*Inode, error)
	link(dir *Inode, name string, n *Inode) error
	// unlink and rename fail with ENOTEMPTY if they would remove a directory that has entries.
	unlink(d *Dentry) error
	rename(d *Dentry, dir *Inode, name string) error

	// open makes sure that a regular file has its Data.
	open(n *Inode) error
	readlink(n *Inode) (string, error)
	truncate(n *Inode, size int64) error
	// seekData returns the first offset at or after from that is in data, or is in a hole. That is the size if there is none.
	seekData(n *Inode, from int64, wantHole bool) (int64, error)
	// sync makes n permanent. With onlyData, its times need not be.
	sync(n *Inode, onlyData bool) error

	// changed says that n's attributes have changed, and unused says that its last reference has gone. Neither may sleep.
	changed(n *Inode)
	unused(n *Inode)

	statfs() abi.Statfs
}

// A DirEntry is one result of reading a directory.
type DirEntry struct {
	Name string // valid only until the next entry is read
	Ino  uint64
	Type uint32 // such as abi.S_IFREG
	Next int64  // the directory's offset after this entry
}

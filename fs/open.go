package fs

import (
	"strings"

	"tidemark/abi"
)

// OpenPath opens path from dir, creating a file with permissions perm if flags say so.
func (dir *Inode) OpenPath(path string, flags int, perm uint32) (*File, error) {
	fs := dir.fs
	if flags&abi.O_PATH != 0 {
		flags &= abi.O_PATH | abi.O_DIRECTORY | abi.O_NOFOLLOW
	}
	create := flags&abi.O_CREAT != 0
	exclusive := create && flags&abi.O_EXCL != 0
	resolve := dir.Resolve
	if create {
		resolve = dir.resolveToCreate
	}
	p, err := resolve(path, flags&abi.O_NOFOLLOW == 0 && !exclusive || strings.HasSuffix(path, "/"))
	if err != nil {
		return nil, err
	}
	writing := flags&abi.O_ACCMODE != abi.O_RDONLY
	switch n := p.Inode; {
	case fs.used.OpenFiles >= fs.limits.OpenFiles:
		return nil, abi.ENFILE
	case create && flags&abi.O_DIRECTORY != 0:
		return nil, abi.EINVAL
	case create && p.wantDir:
		return nil, abi.EISDIR
	case n == nil && create:
		entry, err := p.Create(abi.S_IFREG|perm, "")
		if err != nil {
			return nil, err
		}
		return entry.inode.openByName(entry, flags)
	case p.checkExists() != nil:
		return nil, p.checkExists()
	case exclusive:
		return nil, abi.EEXIST
	case flags&abi.O_DIRECTORY != 0 && !n.Is(abi.S_IFDIR):
		return nil, abi.ENOTDIR
	case flags&abi.O_TMPFILE == abi.O_TMPFILE && !writing:
		return nil, abi.EINVAL
	case flags&abi.O_TMPFILE == abi.O_TMPFILE:
		return n.openUnnamed(flags, perm)
	case n.Is(abi.S_IFLNK) && flags&abi.O_PATH == 0:
		return nil, abi.ELOOP
	case n.Is(abi.S_IFDIR) && (writing || create || flags&abi.O_TRUNC != 0):
		return nil, abi.EISDIR
	case n.Is(abi.S_IFREG) && flags&abi.O_TRUNC != 0:
		if err := n.Truncate(0); err != nil {
			return nil, err
		}
	}
	return p.Inode.openByName(p.entry, flags)
}

// openUnnamed is O_TMPFILE. It creates a file in dir's file system that has no name yet.
func (dir *Inode) openUnnamed(flags int, perm uint32) (*File, error) {
	n, err := dir.fileSystem.create(dir, "", abi.S_IFREG|perm, "")
	if err != nil {
		return nil, err
	}
	n.entry = &Dentry{dir: dir.fs.Root, name: "#unnamed", inode: n, removed: true}
	n.awaitsName = flags&abi.O_EXCL == 0
	return n.openByName(n.entry, flags)
}

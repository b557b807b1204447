package fs

import "tidemark/abi"

// Adding, removing and moving names.

// mayChange returns the reason why dir's entries cannot be changed, or nil.
func (dir *Inode) mayChange() error {
	switch {
	case dir.special != nil:
		return abi.EPERM
	case dir.links == 0:
		return abi.ENOENT
	}
	return nil
}

// Link gives n the name at p. If that fails and n has no other reference, its contents are freed.
func (p ResolvedPath) Link(n *Inode) error {
	defer n.freeIfUnused()
	if p.Inode != nil {
		return abi.EEXIST
	}
	if p.wantDir && !n.Is(abi.S_IFDIR) {
		return abi.ENOENT
	}
	if err := p.dir.mayChange(); err != nil {
		return err
	}
	if fs := n.fs; fs.used.Names >= fs.limits.Names {
		return abi.ENOSPC
	}
	p.dir.add(p.name, n)
	return nil
}

// HardLink gives another name to n, which already has one or is open.
func (p ResolvedPath) HardLink(n *Inode) error {
	switch {
	case p.Inode != nil:
		return abi.EEXIST
	case n.Is(abi.S_IFDIR):
		return abi.EPERM
	case n.links == 0 && (n.data == nil || n.parent == nil):
		return abi.EXDEV
	case n.links == 0 && !n.awaitsName:
		return abi.ENOENT
	}
	return p.Link(n)
}

// Unlink removes the name at p, which must be an empty directory if and only if isDir.
func (p ResolvedPath) Unlink(isDir bool) error {
	if err := p.mayRemove(isDir); err != nil {
		return err
	}
	p.dir.remove(p.name)
	return nil
}

func (p ResolvedPath) mayRemove(isDir bool) error {
	if p.Inode != nil {
		if err := p.Inode.readEntries(); err != nil {
			return err
		}
	}
	switch n := p.Inode; {
	case n == nil:
		return abi.ENOENT
	case isDir && !n.Is(abi.S_IFDIR):
		return abi.ENOTDIR
	case !isDir && n.Is(abi.S_IFDIR):
		return abi.EISDIR
	case p.name == ".":
		return abi.EINVAL
	case p.name == "" || isDir && n.special != nil:
		return abi.EBUSY
	case p.name == ".." || len(n.entries) > 0:
		return abi.ENOTEMPTY
	}
	return p.dir.mayChange()
}

// Rename moves the inode at the path from to the path to, and replaces whatever is there.
func Rename(from, to ResolvedPath) error {
	n := from.Inode
	switch {
	case n == nil:
		return abi.ENOENT
	case from.dir.special != nil || to.dir.special != nil:
		return abi.EXDEV
	case !from.isNamed(), !to.isNamed(), n.Is(abi.S_IFDIR) && n.special != nil:
		return abi.EBUSY
	case to.wantDir && !n.Is(abi.S_IFDIR):
		return abi.ENOTDIR
	case n == to.Inode:
		return nil
	}
	for above := to.dir; above != n.fs.Root; above = above.parent {
		if above == n {
			return abi.EINVAL
		}
	}
	for above := from.dir; above != n.fs.Root; above = above.parent {
		if above == to.Inode {
			return abi.ENOTEMPTY
		}
	}
	if err := to.dir.mayChange(); err != nil {
		return err
	}
	if to.Inode != nil {
		if err := to.Unlink(n.Is(abi.S_IFDIR)); err != nil {
			return err
		}
	}
	n.IncRef() // for the moment when it has no name
	defer n.DecRef()
	from.dir.remove(from.name)
	to.dir.add(to.name, n)
	return nil
}

// Add links n at an absolute path.
func (fs *FS) Add(path string, n *Inode) error {
	p, err := fs.Root.Resolve(path, false)
	if err != nil {
		n.freeIfUnused()
		return err
	}
	return p.Link(n)
}

package fs

import "tidemark/abi"

// Adding, removing and moving names. Each function checks the request, asks the directory's file system to carry it out, and
// then updates the dentries.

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

// mayAdd returns the reason why a file with the given mode cannot get the name at p, or nil.
func (p ResolvedPath) mayAdd(mode uint32) error {
	switch {
	case p.Inode != nil:
		return abi.EEXIST
	case p.wantDir && mode&abi.S_IFMT != abi.S_IFDIR:
		return abi.ENOENT
	}
	return p.dir.mayChange()
}

// Create makes a new file at p, and returns its dentry. mode includes the file's type. target is the text of a symbolic link.
func (p ResolvedPath) Create(mode uint32, target string) (*Dentry, error) {
	if err := p.mayAdd(mode); err != nil {
		return nil, err
	}
	n, err := p.dir.fileSystem.create(p.dir, p.name, mode, target)
	if err != nil {
		return nil, err
	}
	d := &Dentry{inode: n}
	d.add(p.dir, p.name)
	return d, nil
}

// Link gives n the name at p. If that fails and n has no other reference, its contents are freed.
func (p ResolvedPath) Link(n *Inode) error {
	defer n.freeIfUnused()
	if err := p.mayAdd(n.Mode); err != nil {
		return err
	}
	if n.fileSystem != p.dir.fileSystem {
		return abi.EXDEV
	}
	if err := n.fileSystem.link(p.dir, p.name, n); err != nil {
		return err
	}
	d := &Dentry{inode: n}
	d.add(p.dir, p.name)
	return nil
}

// HardLink gives another name to n, which already has one or is open.
func (p ResolvedPath) HardLink(n *Inode) error {
	if err := p.mayAdd(abi.S_IFREG); err != nil {
		return err
	}
	switch {
	case n.Is(abi.S_IFDIR):
		return abi.EPERM
	case n.links == 0 && (n.data == nil || !n.WasLinked()):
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
	if err := p.dir.fileSystem.unlink(p.entry); err != nil {
		return err
	}
	p.entry.remove()
	return nil
}

func (p ResolvedPath) mayRemove(isDir bool) error {
	switch n := p.Inode; {
	case n == nil:
		return abi.ENOENT
	case (isDir || p.wantDir) && !n.Is(abi.S_IFDIR):
		return abi.ENOTDIR
	case !isDir && n.Is(abi.S_IFDIR):
		return abi.EISDIR
	case p.name == ".":
		return abi.EINVAL
	case p.name == "..":
		return abi.ENOTEMPTY
	case p.name == "" || p.isMountPoint():
		return abi.EBUSY
	}
	return p.dir.mayChange()
}

// isMountPoint reports whether p is the root of another file system than its directory's, such as /proc.
func (p ResolvedPath) isMountPoint() bool {
	n := p.Inode
	return n != nil && (n.fileSystem != p.dir.fileSystem || n.Is(abi.S_IFDIR) && n.special != nil)
}

// Rename moves the inode at the path from to the path to, and replaces whatever is there.
func Rename(from, to ResolvedPath) error {
	n := from.Inode
	switch {
	case from.dir.fileSystem != to.dir.fileSystem:
		return abi.EXDEV
	case !from.isNamed(), !to.isNamed():
		return abi.EBUSY
	case n == nil:
		return abi.ENOENT
	case from.dir.special != nil || to.dir.special != nil:
		return abi.EXDEV
	case from.isMountPoint():
		return abi.EBUSY
	case (from.wantDir || to.wantDir) && !n.Is(abi.S_IFDIR):
		return abi.ENOTDIR
	case to.dir.isWithin(n):
		return abi.EINVAL
	case from.dir.isWithin(to.Inode):
		return abi.ENOTEMPTY
	case n == to.Inode:
		return nil
	}
	if err := to.dir.mayChange(); err != nil {
		return err
	}
	if to.Inode != nil {
		if err := to.mayRemove(n.Is(abi.S_IFDIR)); err != nil {
			return err
		}
	}
	if err := n.fileSystem.rename(from.entry, to.dir, to.name); err != nil {
		return err
	}
	if to.Inode != nil {
		to.entry.remove()
	}
	from.entry.move(to.dir, to.name)
	return nil
}

// isWithin reports whether dir is n, or is somewhere inside n. It never counts the root.
func (dir *Inode) isWithin(n *Inode) bool {
	for ; dir != dir.fs.Root; dir = dir.parent() {
		if dir == n {
			return true
		}
	}
	return false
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

package fs

import "tidemark/abi"

// Adding, removing and moving names.

// mayChange reports why names cannot be added to dir.
func (dir *Node) mayChange() error {
	switch {
	case dir.special != nil:
		return abi.EPERM
	case dir.links == 0:
		return abi.ENOENT
	}
	return nil
}

// Link gives n the name at p. If that fails and nothing else holds n, its contents are freed.
func (p Place) Link(n *Node) error {
	defer n.collect()
	if p.Node != nil {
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
func (p Place) HardLink(n *Node) error {
	switch {
	case p.Node != nil:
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
func (p Place) Unlink(isDir bool) error {
	if err := p.mayRemove(isDir); err != nil {
		return err
	}
	p.dir.remove(p.name)
	return nil
}

func (p Place) mayRemove(isDir bool) error {
	if p.Node != nil {
		if err := p.Node.readEntries(); err != nil {
			return err
		}
	}
	switch n := p.Node; {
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

// Rename moves the node at from to to, replacing what is there.
func Rename(from, to Place) error {
	n := from.Node
	switch {
	case n == nil:
		return abi.ENOENT
	case from.dir.special != nil || to.dir.special != nil:
		return abi.EXDEV
	case !from.isNamed(), !to.isNamed(), n.Is(abi.S_IFDIR) && n.special != nil:
		return abi.EBUSY
	case to.wantDir && !n.Is(abi.S_IFDIR):
		return abi.ENOTDIR
	case n == to.Node:
		return nil
	}
	for above := to.dir; above != n.fs.Root; above = above.parent {
		if above == n {
			return abi.EINVAL
		}
	}
	for above := from.dir; above != n.fs.Root; above = above.parent {
		if above == to.Node {
			return abi.ENOTEMPTY
		}
	}
	if err := to.dir.mayChange(); err != nil {
		return err
	}
	if to.Node != nil {
		if err := to.Unlink(n.Is(abi.S_IFDIR)); err != nil {
			return err
		}
	}
	n.Hold() // for the moment when it has no name
	defer n.Release()
	from.dir.remove(from.name)
	to.dir.add(to.name, n)
	return nil
}

// Add links n at an absolute path.
func (fs *FS) Add(path string, n *Node) error {
	p, err := fs.Root.Resolve(path, false)
	if err != nil {
		n.collect()
		return err
	}
	return p.Link(n)
}

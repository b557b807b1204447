package fs

import (
	"iter"
	"slices"
	"strings"

	"tidemark/abi"
)

type entry struct {
	name string
	node *Node
}

func (dir *Node) search(name string) (int, bool) {
	return slices.BinarySearchFunc(dir.entries, name, func(e entry, name string) int { return strings.Compare(e.name, name) })
}

// child returns the node that dir has under name, or nil.
func (dir *Node) child(name string) *Node {
	switch {
	case name == "." || name == "":
		return dir
	case name == "..":
		return dir.parent
	case dir.special != nil:
		n := dir.special.Lookup(name)
		if n != nil {
			// A computed node is made afresh at each lookup, and must keep its number.
			n.parent, n.name, n.ino = dir, strings.Clone(name), dir.ino
			for _, c := range []byte(name) {
				n.ino = (n.ino*131+uint64(c))&(1<<31-1) | 1<<31
			}
		}
		return n
	}
	if i, found := dir.search(name); found {
		return dir.entries[i].node
	}
	return nil
}

// namesAfter yields, in order, the names in dir that sort after the given one. dir must not change meanwhile.
func (dir *Node) namesAfter(name string) iter.Seq[string] {
	if dir.special != nil {
		names := dir.special.Names()
		i, _ := slices.BinarySearch(names, name+"\x00")
		return slices.Values(names[i:])
	}
	i, _ := dir.search(name + "\x00")
	return func(yield func(string) bool) {
		for _, e := range dir.entries[i:] {
			if !yield(e.name) {
				return
			}
		}
	}
}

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
	}
	return p.Link(n)
}

func (dir *Node) add(name string, n *Node) {
	name = strings.Clone(name) // or it would keep the whole path alive
	i, _ := dir.search(name)
	dir.entries = slices.Insert(dir.entries, i, entry{name: name, node: n})
	dir.fs.used.Names++
	n.parent = dir
	n.name = name
	n.links++
	if n.Is(abi.S_IFDIR) {
		n.links++
		dir.links++
	}
	n.Touch()
	dir.modify()
}

func (dir *Node) remove(name string) {
	i, _ := dir.search(name)
	n := dir.entries[i].node
	dir.entries = snug(slices.Delete(dir.entries, i, i+1))
	dir.fs.used.Names--
	n.links--
	if n.Is(abi.S_IFDIR) {
		n.links--
		dir.links--
		n.parent = dir.fs.Root // or a chain of removed directories could stay on the heap
	}
	n.Touch()
	dir.modify()
	n.collect()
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
	case !from.isNamed() || !to.isNamed() || n.Is(abi.S_IFDIR) && n.special != nil:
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
	if err := to.dir.mayChange(); err != nil {
		return err
	}
	if to.Node != nil {
		if err := to.Unlink(n.Is(abi.S_IFDIR)); err != nil {
			return err
		}
	}
	defer n.Hold().Release()
	from.dir.remove(from.name)
	to.dir.add(to.name, n)
	return nil
}

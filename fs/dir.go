package fs

import (
	"iter"
	"slices"
	"strings"

	"tidemark/abi"
)

type dirEntry struct {
	name  string
	inode *Inode
}

func (dir *Inode) search(name string) (int, bool) {
	return slices.BinarySearchFunc(dir.entries, name, func(e dirEntry, name string) int { return strings.Compare(e.name, name) })
}

// child returns the inode that dir has under name, or nil.
func (dir *Inode) child(name string) *Inode {
	switch {
	case name == "." || name == "":
		return dir
	case name == "..":
		return dir.parent
	case dir.special != nil:
		return dir.computedChild(name)
	}
	if i, found := dir.search(name); found {
		return dir.entries[i].inode
	}
	return nil
}

func (dir *Inode) computedChild(name string) *Inode {
	n := dir.special.Lookup(name)
	if n == nil {
		return nil
	}
	n.parent = dir
	n.name = strings.Clone(name)

	// The inode is created again at each lookup, but its number must not change. So the number is a hash of its path.
	const multiplier, firstComputed = 131, 1 << 31
	n.ino = dir.ino
	for _, c := range []byte(name) {
		n.ino = firstComputed + (n.ino*multiplier+uint64(c))%firstComputed
	}
	return n
}

// namesAfter yields, in order, the names in dir that sort after the given one. dir must not change meanwhile.
func (dir *Inode) namesAfter(name string) iter.Seq[string] {
	successor := name + "\x00" // nothing sorts between the two
	if dir.special != nil {
		names := dir.special.Names()
		i, _ := slices.BinarySearch(names, successor)
		return slices.Values(names[i:])
	}
	i, _ := dir.search(successor)
	return func(yield func(string) bool) {
		for _, e := range dir.entries[i:] {
			if !yield(e.name) {
				return
			}
		}
	}
}

func (dir *Inode) add(name string, n *Inode) {
	name = strings.Clone(name) // otherwise the name would keep the whole path in memory
	i, _ := dir.search(name)
	dir.entries = slices.Insert(dir.entries, i, dirEntry{name: name, inode: n})
	dir.fs.used.Names++
	n.parent = dir
	n.name = name
	n.awaitsName = false
	n.links++
	if n.Is(abi.S_IFDIR) {
		n.links++   // its "."
		dir.links++ // its ".."
	}
	n.Touch()
	dir.modify()
}

func (dir *Inode) remove(name string) {
	i, _ := dir.search(name)
	n := dir.entries[i].inode
	dir.entries = ShrinkToFit(slices.Delete(dir.entries, i, i+1))
	dir.fs.used.Names--
	n.links--
	if n.Is(abi.S_IFDIR) {
		n.links--
		dir.links--
		n.parent = dir.fs.Root // otherwise a chain of removed directories could stay on the heap
	}
	n.Touch()
	dir.modify()
	n.freeIfUnused()
}

package fs

import (
	"slices"
	"strings"

	"tidemark/abi"
)

// A Dentry is one name of a file, in one directory. A file with several hard links has several. An open file remembers
// the dentry through which it was opened. Linux also calls it struct dentry.
type Dentry struct {
	dir   *Inode // nil for a file that was never in a directory, such as a pipe
	name  string
	inode *Inode

	removed    bool  // the name no longer exists
	referenced bool  // for evicting a Disk's dentries
	refs       int32 // open files
	position   int64 // its index in Disk.dentries. In tmpfs, its offset in its directory
}

func (dir *Inode) search(name string) (int, bool) {
	return slices.BinarySearchFunc(dir.entries, name, func(d *Dentry, name string) int { return strings.Compare(d.name, name) })
}

// cached returns the dentry that dir has in memory for name, or nil.
func (dir *Inode) cached(name string) *Dentry {
	if i, found := dir.search(name); found {
		return dir.entries[i]
	}
	return nil
}

// parent returns the directory that contains dir. A directory has only one dentry.
func (dir *Inode) parent() *Inode { return dir.entry.dir }

// child returns dir's dentry for name, or nil if there is no such file.
func (dir *Inode) child(name string) (*Dentry, error) {
	switch {
	case name == "." || name == "":
		return dir.entry, nil
	case name == "..":
		return dir.parent().entry, nil
	case dir.special != nil:
		return dir.computedChild(name), nil
	}
	if d := dir.cached(name); d != nil {
		d.referenced = true
		return d, nil
	}
	err := dir.fileSystem.lookup(dir, name)
	return dir.cached(name), err
}

func (dir *Inode) computedChild(name string) *Dentry {
	n := dir.special.Lookup(name)
	if n == nil {
		return nil
	}
	n.entry = &Dentry{dir: dir, name: strings.Clone(name), inode: n}

	// The inode is created again at each lookup, but its number must not change. So the number is a hash of its path.
	const multiplier, firstComputed = 131, 1 << 31
	n.ino = dir.ino
	for _, c := range []byte(name) {
		n.ino = firstComputed + (n.ino*multiplier+uint64(c))%firstComputed
	}
	return n.entry
}

// attach puts d in dir, under name. It only changes what is in memory.
func (d *Dentry) attach(dir *Inode, name string) {
	d.dir = dir
	d.name = strings.Clone(name) // otherwise the name would keep the whole path in memory
	i, _ := dir.search(name)
	dir.entries = slices.Insert(dir.entries, i, d)
	dir.fs.used.Names++
	if n := d.inode; n.entry == nil || n.entry.removed {
		n.entry = d
	}
	if dir.IsOnDisk() {
		dir.fs.Disk.track(d)
	} else {
		dir.assignOffset(i)
	}
}

// detach undoes attach.
func (d *Dentry) detach() {
	dir := d.dir
	i, _ := dir.search(d.name)
	dir.entries = ShrinkToFit(slices.Delete(dir.entries, i, i+1))
	dir.fs.used.Names--
	if dir.IsOnDisk() {
		dir.fs.Disk.untrack(d)
	}
}

// add records that d's inode has been given a name in dir.
func (d *Dentry) add(dir *Inode, name string) {
	d.attach(dir, name)
	d.countLinks(1)
	d.inode.awaitsName = false
}

// remove records that the name d has been removed.
func (d *Dentry) remove() {
	d.detach()
	d.countLinks(-1)
	d.removed = true
	if d.inode.Is(abi.S_IFDIR) {
		d.dir = d.dir.fs.Root // otherwise a chain of removed directories could stay on the heap
	}
	d.inode.freeIfUnused()
}

// move records that d has been renamed.
func (d *Dentry) move(dir *Inode, name string) {
	d.detach()
	d.countLinks(-1)
	d.add(dir, name)
}

func (d *Dentry) countLinks(change int32) {
	n := d.inode
	n.links += change
	if n.Is(abi.S_IFDIR) {
		n.links += change     // its "."
		d.dir.links += change // its ".."
	}
	n.Touch()
	d.dir.modify()
}

// Path returns d's absolute path. If that is longer than PATH_MAX, it omits the start.
func (d *Dentry) Path() string {
	if d.dir == nil {
		return d.name
	}
	var names []string
	size := 0
	for d != nil && d.dir != nil && d.dir != d.inode && size <= abi.PATH_MAX { // the root is its own parent
		names = append(names, d.name)
		size += len(d.name) + 1
		d = d.dir.entry
	}
	slices.Reverse(names)
	return "/" + strings.Join(names, "/")
}

// Describe returns d's path as /proc shows it.
func (d *Dentry) Describe() string {
	switch {
	case d == nil:
		return ""
	case d.removed:
		return d.Path() + " (deleted)"
	}
	return d.Path()
}

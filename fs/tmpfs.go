package fs

import (
	"iter"
	"math"
	"slices"

	"tidemark/abi"
	"tidemark/mm"
)

// tmpfs is the fileSystem in memory, which holds everything outside the Disk. The dentries and inodes of the VFS are all that
// it has, so most of its operations have nothing to do. Linux's tmpfs works in the same way.
type tmpfs struct{ *FS }

func (tmpfs) lookup(dir *Inode, _ string) error { return dir.readEntries() } // mount.go

func (fs tmpfs) create(_ *Inode, name string, mode uint32, target string) (*Inode, error) {
	if name != "" && fs.used.Names >= fs.limits.Names {
		return nil, abi.ENOSPC
	}
	switch mode & abi.S_IFMT {
	case abi.S_IFREG:
		return fs.NewFile(mode), nil
	case abi.S_IFLNK:
		return fs.NewSymlink(target)
	}
	return fs.NewInode(mode), nil
}

func (fs tmpfs) link(*Inode, string, *Inode) error {
	if fs.used.Names >= fs.limits.Names {
		return abi.ENOSPC
	}
	return nil
}

func (tmpfs) unlink(d *Dentry) error {
	if err := d.inode.readEntries(); err != nil {
		return err
	}
	if len(d.inode.entries) > 0 {
		return abi.ENOTEMPTY
	}
	return nil
}

func (fs tmpfs) rename(_ *Dentry, dir *Inode, name string) error {
	if replaced := dir.cached(name); replaced != nil {
		return fs.unlink(replaced)
	}
	return nil
}

func (tmpfs) open(n *Inode) error { return n.readEntries() }

func (tmpfs) readlink(n *Inode) (string, error) {
	text := make([]byte, n.data.Size())
	_, err := n.data.ReadAt(text, 0)
	return string(text), err
}

func (tmpfs) truncate(n *Inode, size int64) error {
	if n.data == nil { // its contents are computed
		return nil
	}
	return n.data.Resize(uint64(size))
}

func (tmpfs) seekData(n *Inode, from int64, wantHole bool) (int64, error) {
	return int64(n.data.NextData(uint64(from), wantHole)), nil
}

func (tmpfs) sync(*Inode, bool) error { return nil }

func (tmpfs) changed(*Inode) {}

// unused frees n's contents if n has no links either. A region that maps the contents keeps them alive separately.
func (tmpfs) unused(n *Inode) {
	if n.links == 0 && n.data != nil {
		n.data.DecRef()
		n.data = nil
	}
	if n.special != nil && n.special.Closed != nil {
		n.special.Closed()
	}
}

func (fs tmpfs) statfs() abi.Statfs {
	const tmpfsMagic = 0x01021994
	m := fs.Memory.Stats()
	free := int64(max(min(m.FileQuota-m.Files, m.CommitLimit-m.Committed), 0))
	return abi.Statfs{
		Type: tmpfsMagic, BlockSize: mm.PageSize, FragmentSize: mm.PageSize, NameMax: abi.NAME_MAX,
		Blocks: int64(m.FileQuota), Free: free, Available: free,
		Files: int64(fs.limits.Names), FilesFree: int64(max(fs.limits.Names-fs.used.Names, 0)),
	}
}

// A directory is listed in the order of its names. Each entry has an offset, for lseek, which stays the same when other entries
// come and go. The offsets are far apart, so that a new entry can get one between those of its neighbors.
const offsetSpacing = 1 << 32

// assignOffset gives dir's new entry number i its offset.
func (dir *Inode) assignOffset(i int) {
	before := int64(len(dots))
	if i > 0 {
		before = dir.entries[i-1].position
	}
	after := before + 2*offsetSpacing
	if i+1 < len(dir.entries) {
		after = dir.entries[i+1].position
	}
	if after-before >= 2 && after < math.MaxInt64/2 {
		dir.entries[i].position = before + (after-before)/2
		return
	}
	for i, d := range dir.entries { // there is no room, which is rare
		d.position = int64(i+1) * offsetSpacing
	}
}

var dots = [...]string{".", ".."}

// readDir remembers its position by name, so that it never skips or repeats an entry, even if the offsets are assigned again.
func (tmpfs) readDir(f *File, accept func(DirEntry) bool) error {
	dir := f.Inode
	offer := func(name string) bool {
		d, _ := dir.child(name) // the entries were read when f was opened
		next := f.offset + 1
		if f.offset >= int64(len(dots)) && dir.special == nil {
			next = d.position + 1
		}
		if !accept(DirEntry{Name: name, Ino: d.inode.ino, Type: d.inode.Mode & abi.S_IFMT, Next: next}) {
			return false
		}
		f.offset = next
		return true
	}
	for uint64(f.offset) < uint64(len(dots)) { // after a seek to the largest offset, the offset wraps around to a negative number
		if !offer(dots[f.offset]) {
			return nil
		}
	}
	for name := range dir.namesAfter(f.lastName) {
		if !offer(name) {
			break
		}
		f.lastName = name
	}
	return nil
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
		for _, d := range dir.entries[i:] {
			if !yield(d.name) {
				return
			}
		}
	}
}

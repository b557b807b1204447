package ext3

// A fast path for large directories. Creating a file must first check that its name is new. If that read the whole directory,
// filling a directory would take quadratic time. So a hash table in memory says which block each name is in. FreeBSD does the
// same, and calls it dirhash. Linux keeps such an index on the disk.
//
// One table serves all the indexed directories. A slot holds a block's index and some bits of the name's hash. It is only a
// hint, because a search still reads that block. So slots are never removed. When the table is full, it is emptied.

const (
	minIndexedBlocks = 3
	maxIndexedDirs   = 256
	indexBits        = 20 // of a slot. They hold the block's index plus 1, so that an empty slot is 0
	indexMask        = 1<<indexBits - 1
)

type dirIndex struct {
	slots    []uint32
	used     int
	dirs     map[Ino]int64 // the directories whose names are all in slots. For each, a block that may have free space
	tooLarge Ino           // a directory that has more names than fit
}

// hashName is the FNV-1a hash of a directory's number and a name.
func hashName[Name string | []byte](dir Ino, name Name) uint64 {
	const offsetBasis, prime = 0xcbf29ce484222325, 0x100000001b3
	h := (offsetBasis ^ uint64(dir)) * prime
	for i := range len(name) {
		h = (h ^ uint64(name[i])) * prime
	}
	return (h ^ h>>32) * prime // so that the last byte affects the high bits too
}

// start returns the first slot to try for a hash, and the bits of the hash that a slot holds.
func (x *dirIndex) start(hash uint64) (slot int, tag uint32) {
	return int(hash % uint64(len(x.slots))), uint32(hash>>32) &^ indexMask
}

// insert adds a hash, unless the table is too full to search quickly.
func (x *dirIndex) insert(hash uint64, index int64) bool {
	if x.used >= len(x.slots)*3/4 || index >= indexMask {
		return false
	}
	i, tag := x.start(hash)
	slot := tag | uint32(index+1)
	for ; x.slots[i] != 0; i = (i + 1) % len(x.slots) {
		if x.slots[i] == slot {
			return true
		}
	}
	x.slots[i] = slot
	x.used++
	return true
}

func (x *dirIndex) reset() {
	clear(x.slots)
	clear(x.dirs)
	x.used = 0
}

func (x *dirIndex) add(dir Ino, name string, index int64) {
	if _, isIndexed := x.dirs[dir]; isIndexed && !x.insert(hashName(dir, name), index) {
		x.reset()
	}
}

func (x *dirIndex) forget(dir Ino) {
	delete(x.dirs, dir)
	if x.tooLarge == dir {
		x.tooLarge = 0
	}
}

func (x *dirIndex) noteRoom(dir Ino, index int64) {
	if _, isIndexed := x.dirs[dir]; isIndexed {
		x.dirs[dir] = index
	}
}

func (x *dirIndex) blockWithRoom(dir Ino, blocks int64) (index int64, isIndexed bool) {
	index, isIndexed = x.dirs[dir]
	return min(index, blocks-1), isIndexed
}

// buildIndex adds dir's names to the index if dir is large, and reports whether they are in the index.
func (fs *FS) buildIndex(dir *inode) (bool, error) {
	x := &fs.index
	if fs.blocksIn(dir) < minIndexedBlocks || len(x.slots) == 0 || dir.ino == x.tooLarge {
		return false, nil
	}
	if _, isIndexed := x.dirs[dir.ino]; isIndexed {
		return true, nil
	}
	if len(x.dirs) >= maxIndexedDirs {
		x.reset()
	}
	wasEmpty := x.used == 0
	_, overflowed, err := fs.search(dir, 0, fs.blocksIn(dir), func(e entry) bool {
		return e.Ino != 0 && !x.insert(hashName(dir.ino, e.name), e.index)
	})
	if overflowed || err != nil {
		if wasEmpty {
			x.tooLarge = dir.ino
		}
		x.reset()
		return false, err
	}
	x.dirs[dir.ino] = 0
	return true, nil
}

// searchIndex is search, in only those blocks that the index has for name.
func (fs *FS) searchIndex(dir *inode, name string, matches func(entry) bool) (entry, bool, error) {
	x := &fs.index
	for i, tag := x.start(hashName(dir.ino, name)); x.slots[i] != 0; i = (i + 1) % len(x.slots) {
		index := int64(x.slots[i]&indexMask) - 1
		if x.slots[i]&^indexMask != tag || index >= fs.blocksIn(dir) {
			continue
		}
		if e, found, err := fs.search(dir, index, index+1, matches); found || err != nil {
			return e, found, err
		}
	}
	return entry{}, false, nil
}

package ext3

import (
	"bytes"
	"math"
	"slices"

	"tidemark/abi"
)

// A directory is a file whose blocks hold entries. Each entry gives a name to an inode. Finding a name means reading every entry,
// unless dirindex.go knows which block it is in.
//
//	│ 12 "." │ 2 ".." │ 14 "notes" (free space) │ 15 "a.out" (free space to the end of the block) │

// fileTypes are the types of file, in the order of entryHeader.Type.
var fileTypes = []uint32{0, abi.S_IFREG, abi.S_IFDIR, abi.S_IFCHR, abi.S_IFBLK, abi.S_IFIFO, abi.S_IFSOCK, abi.S_IFLNK}

// typeOf returns the entryHeader.Type for a mode, or 0 if the mode is not valid.
func typeOf(mode uint32) uint8 { return uint8(max(slices.Index(fileTypes, mode&abi.S_IFMT), 0)) }

// entrySize returns the least space that an entry needs.
func entrySize(nameSize int) int { return (entryHeaderSize + nameSize + 3) &^ 3 }

// An entry is a directory entry, and where it is.
type entry struct {
	entryHeader
	name     []byte // valid only as long as the block's contents are
	index    int64  // of its block in the directory
	block    Block
	offset   int // in its block
	previous int // the offset of the entry before it, or its own if it is the first
}

// used returns how much of e's space is not free.
func (e *entry) used() int {
	if e.Ino == 0 {
		return 0
	}
	return entrySize(int(e.NameSize))
}

// search returns the first entry for which matches is true, in dir's blocks from index up to end. matches must not use the cache.
func (fs *FS) search(dir *inode, index, end int64, matches func(entry) bool) (e entry, found bool, err error) {
	for e.index = index; e.index < end; e.index++ {
		var data []byte
		if e.block, data, err = fs.readMetadataOf(dir, e.index); err != nil {
			return entry{}, false, err
		}
		e.previous = 0
		for e.offset = 0; e.offset < len(data); e.offset += int(e.Size) {
			rest := data[e.offset:]
			if len(rest) >= entryHeaderSize {
				e.entryHeader = *view[entryHeader](rest)
			}
			if int(e.Size) > len(rest) || e.Size%4 != 0 || int(e.Size) < entrySize(max(int(e.NameSize), 1)) {
				return entry{}, false, fs.corrupt("directory %d has a bad entry in its block %d", dir.ino, e.index)
			}
			e.name = rest[entryHeaderSize:][:e.NameSize]
			if matches(e) {
				return e, true, nil
			}
			e.previous = e.offset
		}
	}
	return entry{}, false, nil
}

// loadDir loads the directory n. It fails with ENOENT if the directory has been removed.
func (fs *FS) loadDir(n Ino) (inode, error) {
	dir, err := fs.load(n)
	switch {
	case err != nil:
		return dir, err
	case !dir.is(abi.S_IFDIR):
		return dir, abi.ENOTDIR
	case dir.Links == 0:
		return dir, abi.ENOENT
	case dir.size() == 0, dir.size()%int64(fs.blockSize) != 0, fs.blocksIn(&dir) > int64(fs.super.BlockCount):
		return dir, fs.corrupt("directory %d has a bad size", n)
	}
	return dir, nil
}

func (fs *FS) blocksIn(dir *inode) int64 { return dir.size() / int64(fs.blockSize) }

// findEntry returns dir's entry for name. It fails with ENOENT.
func (fs *FS) findEntry(dir *inode, name string) (entry, error) {
	if len(name) > abi.NAME_MAX {
		return entry{}, abi.ENAMETOOLONG
	}
	hasName := func(e entry) bool { return e.Ino != 0 && string(e.name) == name }
	isIndexed, err := fs.buildIndex(dir) // dirindex.go
	if err != nil {
		return entry{}, err
	}
	var e entry
	var found bool
	if isIndexed {
		e, found, err = fs.searchIndex(dir, name, hasName)
	} else {
		e, found, err = fs.search(dir, 0, fs.blocksIn(dir), hasName)
	}
	if err == nil && !found {
		err = abi.ENOENT
	}
	return e, err
}

// loadNamed returns dir's entry for name, and the inode that the entry names.
func (fs *FS) loadNamed(dir *inode, name string) (entry, inode, error) {
	e, err := fs.findEntry(dir, name)
	if err != nil {
		return e, inode{}, err
	}
	in, err := fs.load(e.Ino)
	if err == nil && (in.Links == 0 || name != "." && name != ".." && (in.ino == dir.ino || in.ino == Root)) {
		err = fs.corrupt("directory %d has a bad entry for inode %d", dir.ino, in.ino)
	}
	return e, in, err
}

// Lookup describes the file that has the given name in the directory n.
func (fs *FS) Lookup(n Ino, name string) (Info, error) {
	dir, err := fs.loadDir(n)
	if err != nil {
		return Info{}, err
	}
	_, in, err := fs.loadNamed(&dir, name)
	return in.info(), err
}

// A DirEntry is one result of ReadDir.
type DirEntry struct {
	Name []byte // valid only until accept returns
	Ino  Ino
	Type uint32 // such as abi.S_IFREG, or 0 if it is unknown
	Next int64  // the position from which to read the entries that follow
}

// ReadDir passes the entries of the directory n to accept, until accept returns false. It starts at a position that is 0 or the
// Next of an earlier entry. Entries never move, so a position stays valid when the directory changes. accept must not use fs.
func (fs *FS) ReadDir(n Ino, position int64, accept func(DirEntry) bool) error {
	dir, err := fs.loadDir(n)
	if err != nil {
		return err
	}
	isValid := true
	_, _, err = fs.search(&dir, max(position, 0)/int64(fs.blockSize), fs.blocksIn(&dir), func(e entry) bool {
		start := e.index*int64(fs.blockSize) + int64(e.offset)
		if e.Ino == 0 || start < position {
			return false
		}
		isValid = len(e.name) > 0 && !bytes.ContainsAny(e.name, "/\x00") && int(e.Type) < len(fileTypes)
		return !isValid || !accept(DirEntry{Name: e.name, Ino: e.Ino, Type: fileTypes[e.Type], Next: start + int64(e.Size)})
	})
	if !isValid {
		return fs.corrupt("directory %d has a bad name", n)
	}
	return err
}

// checkEmpty fails with ENOTEMPTY unless dir has only "." and "..".
func (fs *FS) checkEmpty(n Ino) error {
	isEmpty := true
	err := fs.ReadDir(n, 0, func(e DirEntry) bool {
		isEmpty = string(e.Name) == "." || string(e.Name) == ".."
		return isEmpty
	})
	if err == nil && !isEmpty {
		return abi.ENOTEMPTY
	}
	return err
}

// findRoom returns an entry of dir that has enough free space for name. If there is none, it adds an empty block to dir.
// It fails with EEXIST if dir has that name already.
func (fs *FS) findRoom(dir *inode, name string) (entry, error) {
	if _, err := fs.findEntry(dir, name); err == nil {
		return entry{}, abi.EEXIST
	} else if err != abi.ENOENT || name == "" {
		return entry{}, err
	}
	hasRoom := func(e entry) bool { return int(e.Size)-e.used() >= entrySize(len(name)) }
	blocks := fs.blocksIn(dir)
	first := int64(0)
	if hint, isIndexed := fs.index.blockWithRoom(dir.ino, blocks); isIndexed { // try only that block and the last one
		if e, found, err := fs.search(dir, hint, hint+1, hasRoom); found || err != nil {
			return e, err
		}
		fs.index.noteRoom(dir.ino, hint+1)
		first = blocks - 1
	}
	if e, found, err := fs.search(dir, first, blocks, hasRoom); found || err != nil {
		return e, err
	}
	if err := fs.growDir(dir); err != nil {
		return entry{}, err
	}
	e, _, err := fs.search(dir, blocks, blocks+1, hasRoom)
	return e, err
}

func (fs *FS) growDir(dir *inode) error {
	if dir.size()+int64(fs.blockSize) > math.MaxInt32 {
		return abi.ENOSPC
	}
	data, err := fs.addMetadataTo(dir, fs.blocksIn(dir))
	if err != nil {
		return err
	}
	view[entryHeader](data).Size = uint16(fs.blockSize)
	fs.setSize(dir, dir.size()+int64(fs.blockSize))
	dir.Flags &^= flagHashed // see storeDir
	return fs.store(dir)
}

// addEntry gives in a name in dir, in the free space of the entry room.
func (fs *FS) addEntry(dir *inode, room entry, name string, in *inode) error {
	data, err := fs.modify(room.block)
	if err != nil {
		return err
	}
	data = data[room.offset:][:room.Size]
	view[entryHeader](data).Size = uint16(room.used())
	data = data[room.used():]
	*view[entryHeader](data) = entryHeader{Ino: in.ino, Size: uint16(len(data)), NameSize: uint8(len(name)), Type: typeOf(uint32(in.Mode))}
	copy(data[entryHeaderSize:], name)
	fs.index.add(dir.ino, name, room.index)
	return fs.storeDir(dir)
}

// removeEntry removes e from dir. Its space becomes free space of the entry before it.
func (fs *FS) removeEntry(dir *inode, e entry) error {
	data, err := fs.modify(e.block)
	if err != nil {
		return err
	}
	view[entryHeader](data[e.offset:]).Ino = 0
	if e.previous != e.offset {
		view[entryHeader](data[e.previous:]).Size += e.Size
	}
	fs.index.noteRoom(dir.ino, e.index)
	return fs.storeDir(dir)
}

// redirectEntry makes e name in.
func (fs *FS) redirectEntry(e entry, in *inode) error {
	data, err := fs.modify(e.block)
	if err == nil {
		header := view[entryHeader](data[e.offset:])
		header.Ino = in.ino
		header.Type = typeOf(uint32(in.Mode))
	}
	return err
}

// storeDir stores dir after a change to its entries. We do not update Linux's hash index, so the directory loses it.
func (fs *FS) storeDir(dir *inode) error {
	dir.Flags &^= flagHashed
	fs.markModified(dir)
	return fs.store(dir)
}

package ext3

import "tidemark/abi"

// Adding and removing names. Each operation is one step of a transaction, so it is atomic. It makes every check that can refuse
// it before it changes anything.

// maxLinks is the most names that an inode may have. Each subdirectory's ".." is a name of its parent.
const maxLinks = 65000

// beginInDir is begin, for a step that changes the directory n.
func (fs *FS) beginInDir(n Ino) (inode, error) {
	if err := fs.begin(); err != nil {
		return inode{}, err
	}
	return fs.loadDir(n)
}

// Create makes a file of any type, with the given name in the directory parent. target is the text of a symbolic link.
func (fs *FS) Create(parent Ino, name string, a Attributes, target string) (Info, error) {
	fileType := a.Mode & abi.S_IFMT
	dir, err := fs.beginInDir(parent)
	switch {
	case err != nil:
		return Info{}, err
	case typeOf(fileType) == 0:
		return Info{}, abi.EINVAL
	case len(target) >= fs.blockSize:
		return Info{}, abi.ENAMETOOLONG
	case fileType == abi.S_IFDIR && dir.Links >= maxLinks:
		return Info{}, abi.EMLINK
	}
	room, err := fs.findRoom(&dir, name)
	if err != nil {
		return Info{}, err
	}
	if needsBlock := fileType == abi.S_IFDIR || len(target) >= len(dir.inlineText()); needsBlock && fs.super.FreeBlocks == 0 {
		return Info{}, abi.ENOSPC
	}
	in, err := fs.allocateInode(parent, a)
	if err != nil {
		return Info{}, err
	}

	in.Links = 1
	switch fileType {
	case abi.S_IFDIR:
		dir.Links++
		err = fs.startDir(&in, &dir)
	case abi.S_IFLNK:
		err = fs.writeLink(&in, target)
	}
	if err == nil {
		err = fs.store(&in)
	}
	if err == nil {
		err = fs.addEntry(&dir, room, name, &in)
	}
	return in.info(), err
}

// CreateUnnamed makes a regular file that has no name. It is an orphan until Link gives it one.
func (fs *FS) CreateUnnamed(near Ino, a Attributes) (Info, error) {
	if _, err := fs.beginInDir(near); err != nil {
		return Info{}, err
	}
	in, err := fs.allocateInode(near, a)
	if err != nil {
		return Info{}, err
	}
	fs.addOrphan(&in)
	return in.info(), fs.store(&in)
}

// startDir gives the new directory dir its first block, with the entries "." and "..".
func (fs *FS) startDir(dir, parent *inode) error {
	data, err := fs.addMetadataTo(dir, 0)
	if err != nil {
		return err
	}
	dirType, dotSize := typeOf(abi.S_IFDIR), entrySize(len("."))
	*view[entryHeader](data) = entryHeader{Ino: dir.ino, Size: uint16(dotSize), NameSize: 1, Type: dirType}
	copy(data[entryHeaderSize:], ".")
	data = data[dotSize:]
	*view[entryHeader](data) = entryHeader{Ino: parent.ino, Size: uint16(len(data)), NameSize: 2, Type: dirType}
	copy(data[entryHeaderSize:], "..")
	dir.Links = 2
	fs.setSize(dir, int64(fs.blockSize))
	return nil
}

func (fs *FS) writeLink(in *inode, target string) (err error) {
	fs.setSize(in, int64(len(target)))
	text := in.inlineText()
	if in.hasBlockMap() {
		text, err = fs.addMetadataTo(in, 0)
	}
	copy(text, target)
	return err
}

// Link gives inode n another name, in the directory parent.
func (fs *FS) Link(parent Ino, name string, n Ino) error {
	dir, err := fs.beginInDir(parent)
	if err != nil {
		return err
	}
	in, err := fs.load(n)
	switch {
	case err != nil:
		return err
	case in.is(abi.S_IFDIR):
		return abi.EPERM
	case in.Links >= maxLinks:
		return abi.EMLINK
	}
	room, err := fs.findRoom(&dir, name)
	if err != nil {
		return err
	}
	if in.Links == 0 {
		if err := fs.removeOrphan(&in); err != nil {
			return err
		}
	}
	in.Links++
	fs.touch(&in)
	if err := fs.store(&in); err != nil {
		return err
	}
	return fs.addEntry(&dir, room, name, &in)
}

// Unlink removes a name from the directory parent. The name is that of a file or of an empty directory. If it was the
// file's last name, the file becomes an orphan, and the caller must call Release when it is no longer open.
func (fs *FS) Unlink(parent Ino, name string) error {
	if isDots(name) {
		return abi.EINVAL
	}
	dir, err := fs.beginInDir(parent)
	if err != nil {
		return err
	}
	e, in, err := fs.loadNamed(&dir, name)
	if err != nil {
		return err
	}
	if err := fs.dropLink(&dir, &in); err != nil {
		return err
	}
	return fs.removeEntry(&dir, e)
}

func isDots(name string) bool { return name == "." || name == ".." }

// dropLink records that in is about to lose its name in dir. It fails with ENOTEMPTY. The caller stores dir.
func (fs *FS) dropLink(dir, in *inode) error {
	if in.is(abi.S_IFDIR) {
		if err := fs.checkEmpty(in.ino); err != nil {
			return err
		}
		if err := fs.loseSubdirectory(dir); err != nil {
			return err
		}
		in.Links = 1 // its "." goes too
	}
	in.Links--
	if in.Links == 0 {
		fs.addOrphan(in)
	}
	fs.touch(in)
	return fs.store(in)
}

func (fs *FS) loseSubdirectory(dir *inode) error {
	if dir.Links <= 2 {
		return fs.corrupt("directory %d has too few links", dir.ino)
	}
	dir.Links--
	return nil
}

package ext3

import "tidemark/abi"

// Rename moves a name, and replaces the file that has the new name, if there is one. It is one step of a transaction. So after a
// power cut, the new name leads to the old file or to the new file, and is never missing. As after Unlink, the caller must call
// Release for the replaced file.
func (fs *FS) Rename(fromDir Ino, fromName string, toDir Ino, toName string) error {
	if isDots(fromName) || isDots(toName) {
		return abi.EBUSY
	}
	source, err := fs.beginInDir(fromDir)
	if err != nil {
		return err
	}
	other, err := fs.loadDir(toDir)
	if err != nil {
		return err
	}
	from, to := &source, &other
	if fromDir == toDir {
		to = from // there must be only one copy of an inode that is being changed
	}
	_, in, err := fs.loadNamed(from, fromName)
	if err != nil {
		return err
	}
	changesParent := in.is(abi.S_IFDIR) && from != to
	if changesParent {
		if err := fs.checkNewParent(&in, *to); err != nil {
			return err
		}
	}

	switch e, replaced, err := fs.loadNamed(to, toName); {
	case err == abi.ENOENT:
		err = fs.addName(to, toName, &in)
		if err != nil {
			return err
		}
	case err != nil || replaced.ino == in.ino:
		return err
	default:
		if err := fs.replace(to, e, &replaced, &in); err != nil {
			return err
		}
	}

	if changesParent {
		if err := fs.changeParent(&in, from, to); err != nil {
			return err
		}
	}
	fs.touch(&in)
	if err := fs.store(&in); err != nil {
		return err
	}
	old, err := fs.findEntry(from, fromName) // again, because adding the new name may have divided this entry's space
	if err != nil {
		return fs.fail(err)
	}
	return fs.removeEntry(from, old)
}

// checkNewParent fails with EINVAL if parent is dir, or is somewhere inside dir.
func (fs *FS) checkNewParent(dir *inode, parent inode) error {
	if parent.Links >= maxLinks {
		return abi.EMLINK
	}
	for range fs.super.InodeCount - fs.super.FreeInodes {
		switch parent.ino {
		case Root:
			return nil
		case dir.ino:
			return abi.EINVAL
		}
		up, err := fs.parentEntry(&parent)
		if err != nil {
			return err
		}
		if parent, err = fs.loadDir(up.Ino); err != nil {
			return err
		}
	}
	return fs.corrupt("directory %d is its own ancestor", parent.ino)
}

// parentEntry returns dir's entry "..", which is in its first block.
func (fs *FS) parentEntry(dir *inode) (entry, error) {
	e, found, err := fs.search(dir, 0, 1, func(e entry) bool { return string(e.name) == ".." })
	if err == nil && !found {
		err = fs.corrupt("directory %d has no parent", dir.ino)
	}
	return e, err
}

func (fs *FS) addName(dir *inode, name string, in *inode) error {
	room, err := fs.findRoom(dir, name)
	if err != nil {
		return err
	}
	return fs.addEntry(dir, room, name, in)
}

// replace makes e, which is dir's entry for old, name in.
func (fs *FS) replace(dir *inode, e entry, old, in *inode) error {
	switch {
	case in.is(abi.S_IFDIR) && !old.is(abi.S_IFDIR):
		return abi.ENOTDIR
	case !in.is(abi.S_IFDIR) && old.is(abi.S_IFDIR):
		return abi.EISDIR
	}
	if err := fs.dropLink(dir, old); err != nil {
		return err
	}
	if err := fs.redirectEntry(e, in); err != nil {
		return err
	}
	return fs.storeDir(dir)
}

// changeParent updates dir's entry "..", and the link counts that include it. The caller stores from.
func (fs *FS) changeParent(dir, from, to *inode) error {
	up, err := fs.parentEntry(dir)
	if err != nil {
		return err
	}
	if err := fs.redirectEntry(up, to); err != nil {
		return err
	}
	if err := fs.loseSubdirectory(from); err != nil {
		return err
	}
	to.Links++
	return fs.store(to)
}

package ext3

import "tidemark/abi"

// Freeing a file's blocks, and the orphan list.
//
// Two things can be unfinished when a transaction commits. A file may have no name but still be open, and a large truncation may
// need several transactions. Such an inode is an orphan. The superblock points to a list of the orphans, and Mount finishes
// them after a power cut. Otherwise their blocks would never be freed.

func (fs *FS) addOrphan(in *inode) {
	in.Deleted = uint32(fs.super.FirstOrphan)
	fs.super.FirstOrphan = in.ino
}

// removeOrphan takes in off the orphan list. The caller stores in.
func (fs *FS) removeOrphan(in *inode) error {
	next := in.Deleted
	in.Deleted = 0
	if fs.super.FirstOrphan == in.ino {
		fs.super.FirstOrphan = Ino(next)
		return nil
	}
	n := fs.super.FirstOrphan
	for range fs.super.InodeCount - fs.super.FreeInodes {
		previous, err := fs.load(n)
		if err != nil {
			return err
		}
		if n = Ino(previous.Deleted); n == in.ino {
			previous.Deleted = next
			return fs.store(&previous)
		}
	}
	return fs.corrupt("inode %d is missing from the orphan list", in.ino)
}

// finishOrphans deletes or truncates every orphan. The loop ends even if the list is circular, because
// finishing an orphan clears its link or frees it.
func (fs *FS) finishOrphans() error {
	for fs.super.FirstOrphan != 0 {
		in, err := fs.beginOn(fs.super.FirstOrphan)
		if err != nil {
			return err
		}
		if in.Links == 0 {
			err = fs.Release(in.ino)
		} else {
			err = fs.finishTruncate(&in)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Release says that inode n is no longer open. If it has no links, it is deleted.
func (fs *FS) Release(n Ino) error {
	in, err := fs.load(n)
	if err != nil || in.Links > 0 {
		return err
	}
	if err := fs.freeFrom(&in, 0); err != nil {
		return err
	}
	if err := fs.releaseAttributeBlock(&in); err != nil {
		return err
	}
	if err := fs.removeOrphan(&in); err != nil {
		return err
	}
	fs.index.forget(n)
	fs.setSize(&in, 0)
	return fs.freeInode(&in)
}

// releaseAttributeBlock removes in's reference to its block of extended attributes, which only Linux creates.
func (fs *FS) releaseAttributeBlock(in *inode) error {
	b := in.AttributeBlock
	if b == 0 {
		return nil
	}
	if err := fs.checkBlock(b); err != nil {
		return err
	}
	data, err := fs.modify(b)
	if err != nil {
		return err
	}
	header := view[attributeHeader](data)
	if header.Magic != attributeMagic {
		return fs.corrupt("inode %d has a bad block of extended attributes", in.ino)
	}
	in.AttributeBlock = 0
	header.References--
	if header.References > 0 {
		fs.countBlocks(in, -1)
		return nil
	}
	return fs.freeBlock(in, b)
}

// Truncate sets the size of the regular file n. If the file grows, the new part is a hole.
func (fs *FS) Truncate(n Ino, size int64) error {
	in, err := fs.beginOn(n)
	switch {
	case err != nil:
		return err
	case !in.is(abi.S_IFREG) || size < 0:
		return abi.EINVAL
	case size > fs.MaxFileSize():
		return abi.EFBIG
	case size == in.size():
		return nil
	case size > in.size():
		if err := fs.zeroTail(&in); err != nil {
			return err
		}
		fs.setSize(&in, size)
		return fs.store(&in)
	}

	fs.setSize(&in, size)
	if in.Links > 0 { // otherwise it is an orphan already
		fs.addOrphan(&in)
	}
	if err := fs.store(&in); err != nil {
		return err
	}
	if size%int64(fs.blockSize) != 0 {
		// Data is not journaled, so zeroing the tail cannot be undone. The new size must be permanent first.
		if err := fs.commit(); err != nil {
			return err
		}
	}
	return fs.finishTruncate(&in)
}

// finishTruncate frees the blocks beyond the size of the orphan in.
func (fs *FS) finishTruncate(in *inode) error {
	if in.is(abi.S_IFREG) {
		if err := fs.zeroTail(in); err != nil {
			return err
		}
	}
	if err := fs.freeFrom(in, fs.blocksFor(in.size())); err != nil || in.Links == 0 {
		return err
	}
	if err := fs.removeOrphan(in); err != nil {
		return err
	}
	return fs.store(in)
}

// freeFrom frees in's blocks from index keep onward, in as many steps as that needs.
func (fs *FS) freeFrom(in *inode, keep int64) error {
	for {
		if err := fs.begin(); err != nil || !in.hasBlockMap() {
			return err
		}
		first := int64(0)
		for i := range in.Pointers {
			depth := max(i-directPointers+1, 0)
			if err := fs.freeTree(in, &in.Pointers[i], depth, keep-first); err != nil {
				return err
			}
			first += fs.span(depth)
		}
		isDone := !fs.isFull()
		if err := fs.store(in); err != nil || isDone {
			return err
		}
	}
}

// freeTree frees the data blocks that *pointer leads to, except for the first keep of them. depth indirect blocks are on the way.
// It stops early if the transaction becomes full.
func (fs *FS) freeTree(in *inode, pointer *Block, depth int, keep int64) error {
	if *pointer == 0 || keep >= fs.span(depth) || fs.isFull() {
		return nil
	}
	if depth > 0 {
		if err := fs.checkBlock(*pointer); err != nil {
			return err
		}
		data, err := fs.modify(*pointer)
		if err != nil {
			return err
		}
		below, span := pointersIn(data), fs.span(depth-1)
		for i := range below {
			if err := fs.freeTree(in, &below[i], depth-1, keep-int64(i)*span); err != nil {
				return err
			}
		}
	}
	if keep > 0 || fs.isFull() {
		return nil
	}
	b := *pointer
	*pointer = 0
	return fs.freeBlock(in, b)
}

package ext3

import (
	"tidemark/abi"
	"tidemark/fs/blockcache"
)

// The contents of regular files. They are cached by the page cache, so the functions here go straight to the disk. Each takes a
// list of buffers of one block each, for the consecutive blocks of the file from index onward.

func (fs *FS) checkRegular(in *inode, index int64, blocks int) error {
	if !in.is(abi.S_IFREG) || index < 0 {
		return abi.EINVAL
	}
	if index > fs.blocksFor(fs.MaxFileSize())-int64(blocks) {
		return abi.EFBIG
	}
	return nil
}

// ReadBlocks reads blocks of the regular file n. Holes, and the bytes beyond the end of the file, read as zeros.
func (fs *FS) ReadBlocks(n Ino, index int64, blocks [][]byte) error {
	in, err := fs.load(n)
	if err != nil {
		return err
	}
	if err := fs.checkRegular(&in, index, 0); err != nil {
		return err
	}
	for len(blocks) > 0 {
		inFile := max(in.size()-index*int64(fs.blockSize), 0) // the bytes of the file from index onward
		e := extent{count: len(blocks)}
		if inFile > 0 {
			if e, err = fs.find(&in, index, len(blocks)); err != nil {
				return err
			}
		}
		if e.first == 0 {
			inFile = 0
		} else if fs.device.Read(fs.offsetOf(e.first), blocks[:e.count]) != nil {
			return abi.EIO
		}
		for i, block := range blocks[:e.count] {
			if b := e.first + Block(i); fs.unwritten.first <= b && b < fs.unwritten.end() {
				clear(block)
			}
			valid := min(inFile, int64(len(block)))
			clear(block[valid:])
			inFile -= valid
		}
		index += int64(e.count)
		blocks = blocks[e.count:]
	}
	return nil
}

// ReadBlocksWithoutLock is ReadBlocks for a caller that cannot wait for its turn. Another operation may be asleep in fs's own
// device, so this one reads through the given device, which must not sleep, and changes nothing in fs. If that operation is
// writing these same blocks, the result is their old or their new contents.
func (fs *FS) ReadBlocksWithoutLock(device blockcache.Device, n Ino, index int64, blocks [][]byte) error {
	reader := *fs
	reader.device = device
	reader.scratch = make([]byte, fs.blockSize)
	reader.leavesCacheAlone = true
	return reader.ReadBlocks(n, index, blocks)
}

// WriteBlocks writes blocks of the regular file n, and allocates those that are holes. The data ends at the offset end, within
// the last block, and the file grows to that size if it is smaller. After ENOSPC, some of the blocks may have been written.
//
// The data is written before the transaction that points to it can commit. So after a power cut, a file
// never contains another file's old data. This is called ordered mode.
func (fs *FS) WriteBlocks(n Ino, index int64, blocks [][]byte, end int64) error {
	for len(blocks) > 0 {
		written, err := fs.writeExtent(n, index, blocks, end)
		if err != nil {
			return err
		}
		index += int64(written)
		blocks = blocks[written:]
	}
	return nil
}

// writeExtent writes as many of the blocks as are consecutive on the disk, and returns how many.
func (fs *FS) writeExtent(n Ino, index int64, blocks [][]byte, end int64) (int, error) {
	in, err := fs.beginOn(n)
	if err != nil {
		return 0, err
	}
	if err := fs.checkRegular(&in, index, len(blocks)); err != nil {
		return 0, err
	}
	if index*int64(fs.blockSize) > in.size() {
		if err := fs.zeroTail(&in); err != nil {
			return 0, err
		}
	}

	e, err := fs.find(&in, index, len(blocks))
	isHole := e.first == 0
	if err == nil && isHole {
		e, err = fs.fillHole(&in, index, e.count)
		fs.unwritten = e
	}
	if err == nil {
		err = fs.writeData(e.first, blocks[:e.count])
	}
	fs.unwritten = extent{}
	if err != nil {
		return 0, err
	}

	size := min(end, (index+int64(e.count))*int64(fs.blockSize))
	if !isHole && size <= in.size() {
		return e.count, nil // no metadata has changed
	}
	fs.setSize(&in, max(size, in.size()))
	return e.count, fs.store(&in)
}

func (fs *FS) writeData(first Block, blocks [][]byte) error {
	fs.needsFlush = true
	if err := fs.device.Write(fs.offsetOf(first), blocks); err != nil {
		return fs.fail(err)
	}
	return nil
}

// zeroTail zeroes the rest of the block in which in ends. A file that grows must not show what it held before it was truncated,
// or the data of an append that a power cut undid.
func (fs *FS) zeroTail(in *inode) error {
	used := int(in.size() % int64(fs.blockSize))
	if used == 0 {
		return nil
	}
	e, err := fs.find(in, in.size()/int64(fs.blockSize), 1)
	if err != nil || e.first == 0 {
		return err
	}
	block := [][]byte{fs.scratch}
	if err := fs.device.Read(fs.offsetOf(e.first), block); err != nil {
		return fs.fail(err)
	}
	clear(fs.scratch[used:])
	return fs.writeData(e.first, block)
}

// Span returns whether the block at index in the regular file n is a hole, and how many of the next limit blocks are certain to be
// the same in that respect. That is at least 1.
func (fs *FS) Span(n Ino, index int64, limit int) (isHole bool, count int, err error) {
	in, err := fs.load(n)
	if err == nil {
		err = fs.checkRegular(&in, index, 0)
	}
	if err != nil {
		return false, 0, err
	}
	if index >= fs.blocksFor(in.size()) {
		return true, limit, nil
	}
	e, err := fs.find(&in, index, limit)
	return e.first == 0, e.count, err
}

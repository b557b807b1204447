package ext3

import (
	"bytes"
	"math/bits"

	"tidemark/abi"
)

// Each group has two bitmaps, with one bit for each of its blocks and one for each of its inodes. A bit is set if the block or
// inode is in use. The group's descriptor and the superblock count the clear bits, so that a search can skip a full group.

type bitmap []byte

func (m bitmap) has(i int) bool { return m[i/8]&(1<<(i%8)) != 0 }
func (m bitmap) set(i int)      { m[i/8] |= 1 << (i % 8) }
func (m bitmap) clear(i int)    { m[i/8] &^= 1 << (i % 8) }

var allSet = bytes.Repeat([]byte{0xff}, 64)

// firstClear returns the first clear bit from i up to end, or end if there is none.
func (m bitmap) firstClear(i, end int) int {
	for i%8 != 0 && i < end {
		if !m.has(i) {
			return i
		}
		i++
	}
	for bytes.HasPrefix(m[i/8:], allSet) {
		i += 8 * len(allSet)
	}
	for ; i < end; i += 8 {
		if m[i/8] != 0xff {
			return min(i+bits.TrailingZeros8(^m[i/8]), end)
		}
	}
	return end
}

func (fs *FS) groupOfBlock(b Block) (g, index int) {
	n := uint32(b - fs.super.FirstBlock)
	return int(n / fs.super.BlocksPerGroup), int(n % fs.super.BlocksPerGroup)
}

// blocksOf returns the blocks of group g. The last group may be shorter than the others.
func (fs *FS) blocksOf(g int) extent {
	first := fs.super.FirstBlock + Block(uint32(g)*fs.super.BlocksPerGroup)
	return extent{first: first, count: int(min(fs.super.BlocksPerGroup, fs.super.BlockCount-uint32(first)))}
}

// checkBlock fails unless b can belong to a file. So a corrupt pointer cannot make a write destroy an inode table or a bitmap.
func (fs *FS) checkBlock(b Block) error {
	if b >= fs.descriptorTable().end() && uint32(b) < fs.super.BlockCount {
		g, _ := fs.groupOfBlock(b)
		d := &fs.groups[g]
		if b != d.BlockBitmap && b != d.InodeBitmap && (b < d.InodeTable || b >= d.InodeTable+fs.inodeTableSize()) {
			return nil
		}
	}
	return fs.corrupt("block %d cannot belong to a file", b)
}

// allocateBlocks allocates from 1 to n consecutive blocks for in, at goal or as soon after it as possible. It fails with ENOSPC.
func (fs *FS) allocateBlocks(in *inode, goal Block, n int) (extent, error) {
	if goal < fs.super.FirstBlock || uint32(goal) >= fs.super.BlockCount {
		goal = fs.super.FirstBlock
	}
	g, from := fs.groupOfBlock(goal)
	for range len(fs.groups) + 1 { // the last turn searches the part of the first group that is before goal
		if fs.groups[g].FreeBlocks > 0 {
			e, err := fs.allocateInGroup(g, from, n)
			if e.count > 0 || err != nil {
				fs.countBlocks(in, e.count)
				return e, err
			}
		}
		g = (g + 1) % len(fs.groups)
		from = 0
	}
	if fs.super.FreeBlocks > 0 {
		return extent{}, fs.corrupt("the bitmaps have no free block, but the group descriptors count %d", fs.super.FreeBlocks)
	}
	return extent{}, abi.ENOSPC
}

func (fs *FS) allocateInGroup(g, from, n int) (extent, error) {
	d, blocks := &fs.groups[g], fs.blocksOf(g)
	data, err := fs.read(d.BlockBitmap)
	if err != nil {
		return extent{}, err
	}
	i := bitmap(data).firstClear(from, blocks.count)
	if i == blocks.count {
		return extent{}, nil
	}
	if data, err = fs.modify(d.BlockBitmap); err != nil {
		return extent{}, err
	}
	e := extent{first: blocks.first + Block(i)}
	for ; e.count < n && d.FreeBlocks > 0 && i < blocks.count && !bitmap(data).has(i); i++ {
		if err := fs.checkBlock(e.end()); err != nil {
			return extent{}, err
		}
		bitmap(data).set(i)
		e.count++
		d.FreeBlocks--
		fs.super.FreeBlocks--
	}
	return e, fs.storeGroup(g)
}

// freeBlock frees b, which belongs to in. Its bit stays set until the transaction commits: see transaction.go.
func (fs *FS) freeBlock(in *inode, b Block) error {
	if err := fs.checkBlock(b); err != nil {
		return err
	}
	fs.countBlocks(in, -1)
	fs.freedBlocks++
	g, index := fs.groupOfBlock(b)
	if last := len(fs.freed) - 1; last >= 0 && fs.freed[last].end() == b && index > 0 {
		fs.freed[last].count++
		return nil
	}
	fs.freed = append(fs.freed, extent{first: b, count: 1})

	// Add the blocks that releaseBlocks will change to the transaction now, so that they count toward its size.
	if _, err := fs.modify(fs.groups[g].BlockBitmap); err != nil {
		return err
	}
	return fs.storeGroup(g)
}

// releaseBlocks clears the bits of the blocks in e, which are in one group.
func (fs *FS) releaseBlocks(e extent) error {
	g, first := fs.groupOfBlock(e.first)
	data, err := fs.modify(fs.groups[g].BlockBitmap)
	if err != nil {
		return err
	}
	for i := first; i < first+e.count; i++ {
		if !bitmap(data).has(i) {
			return fs.corrupt("block %d belongs to a file, but is marked as free", e.first+Block(i-first))
		}
		bitmap(data).clear(i)
	}
	fs.groups[g].FreeBlocks += uint16(e.count)
	fs.super.FreeBlocks += uint32(e.count)
	fs.freedBlocks -= int64(e.count)
	return fs.storeGroup(g)
}

// allocateInode returns a new inode with no links, for a file in the directory parent. It fails with ENOSPC.
//
// As in the Fast File System, a file goes in its directory's group, and directories are spread over the groups.
func (fs *FS) allocateInode(parent Ino, a Attributes) (inode, error) {
	g, _ := fs.groupOfInode(parent)
	isDir := a.Mode&abi.S_IFMT == abi.S_IFDIR
	if isDir {
		g = fs.lastDirGroup
		fs.lastDirGroup = (g + 1) % len(fs.groups)
	}
	if fs.super.FreeInodes == 0 {
		return inode{}, abi.ENOSPC
	}
	for fs.groups[g].FreeInodes == 0 {
		g = (g + 1) % len(fs.groups)
	}

	d := &fs.groups[g]
	data, err := fs.modify(d.InodeBitmap)
	if err != nil {
		return inode{}, err
	}
	perGroup := int(fs.super.InodesPerGroup)
	i := bitmap(data).firstClear(0, perGroup)
	n := Ino(g*perGroup + i + 1)
	if i == perGroup || n < fs.super.FirstIno {
		return inode{}, fs.corrupt("the inode bitmap of group %d is wrong", g)
	}
	bitmap(data).set(i)
	d.FreeInodes--
	fs.super.FreeInodes--
	if isDir {
		d.Directories++
	}
	if err := fs.storeGroup(g); err != nil {
		return inode{}, err
	}
	return fs.newInode(n, a)
}

// newInode clears inode n in the inode table, and returns it with the given attributes.
func (fs *FS) newInode(n Ino, a Attributes) (inode, error) {
	block, offset := fs.locate(n)
	data, err := fs.modify(block)
	if err != nil {
		return inode{}, err
	}
	old := data[offset:][:fs.super.InodeSize]
	in := inode{ino: n}
	copy(abi.Bytes(&in.diskInode), old)
	if in.Links != 0 {
		return inode{}, fs.corrupt("inode %d is in use, but is marked as free", n)
	}
	clear(old)
	in = inode{ino: n}
	if fs.super.InodeSize > smallInodeSize {
		in.ExtraSize = 2 * extraSize // Linux has more fields, which stay zero
	}
	in.setAttributes(a)
	return in, nil
}

// freeInode frees in, which has no links and no blocks.
func (fs *FS) freeInode(in *inode) error {
	g, i := fs.groupOfInode(in.ino)
	d := &fs.groups[g]
	data, err := fs.modify(d.InodeBitmap)
	if err != nil {
		return err
	}
	if !bitmap(data).has(i) {
		return fs.corrupt("inode %d is freed twice", in.ino)
	}
	bitmap(data).clear(i)
	d.FreeInodes++
	fs.super.FreeInodes++
	if in.is(abi.S_IFDIR) {
		d.Directories--
	}
	in.Deleted = max(fs.seconds(), fs.super.InodeCount+1) // e2fsck reads a smaller number as a link in the orphan list
	if err := fs.store(in); err != nil {
		return err
	}
	return fs.storeGroup(g)
}

// storeGroup writes the descriptor of group g to the block cache.
func (fs *FS) storeGroup(g int) error {
	offset := g * groupSize
	data, err := fs.modify(fs.descriptorTable().first + Block(offset/fs.blockSize))
	if err == nil {
		copy(data[offset%fs.blockSize:], abi.Bytes(&fs.groups[g]))
	}
	return err
}

package ext3

import "tidemark/abi"

// An inode finds its blocks through a tree of pointers, much as a page table finds frames. A small file needs only the pointers
// in the inode. A larger one also needs indirect blocks, which are full of pointers:
//
//	pointers 0 to 11 ──────────────────────────────────────────> data
//	pointer 12 ────────────────────────────────> indirect ─────> data
//	pointer 13 ────────────────> double indirect ──> indirect ──> data
//	pointer 14 ──> triple indirect ──> double ─────> indirect ──> data
//
// A pointer that is 0 is a hole, which reads as zeros. The position of a block in its file is called its index.
// Linux has this in fs/ext4/indirect.c, and xv6 calls it bmap.

const (
	directPointers = 12
	maxDepth       = 3 // the most indirect blocks between an inode and its data
)

func (fs *FS) pointersPerBlock() int64 { return int64(fs.blockSize / pointerSize) }

// span returns how many data blocks a pointer leads to, if depth indirect blocks are on the way.
func (fs *FS) span(depth int) int64 {
	blocks := int64(1)
	for range depth {
		blocks *= fs.pointersPerBlock()
	}
	return blocks
}

// MaxFileSize returns the size of the largest file, in bytes.
func (fs *FS) MaxFileSize() int64 {
	return (directPointers + fs.span(1) + fs.span(2) + fs.span(3)) * int64(fs.blockSize)
}

// A path leads from an inode to a data block. Step 0 chooses a pointer in the inode, and each later step chooses one in an
// indirect block.
type path struct {
	steps [maxDepth + 1]int
	depth int
}

// pathTo returns the path to the block at index, which is within MaxFileSize.
func (fs *FS) pathTo(index int64) (p path) {
	if index < directPointers {
		p.steps[0] = int(index)
		return p
	}
	index -= directPointers
	for p.depth = 1; index >= fs.span(p.depth); p.depth++ {
		index -= fs.span(p.depth)
	}
	p.steps[0] = directPointers + p.depth - 1
	for level := p.depth; level > 0; level-- {
		p.steps[level] = int(index % fs.pointersPerBlock())
		index /= fs.pointersPerBlock()
	}
	return p
}

// find returns where up to n of in's blocks are, from index onward. The blocks are consecutive on the disk, or else they are
// a hole and the extent's first block is 0.
func (fs *FS) find(in *inode, index int64, n int) (extent, error) {
	p := fs.pathTo(index)
	pointers := in.Pointers[:]
	if p.depth == 0 {
		pointers = pointers[:directPointers]
	}
	for level := range p.depth {
		indirect := pointers[p.steps[level]]
		if indirect == 0 {
			return extent{count: min(n, int(fs.pointersPerBlock())-p.steps[p.depth])}, nil
		}
		if err := fs.checkBlock(indirect); err != nil {
			return extent{}, err
		}
		data, err := fs.read(indirect)
		if err != nil {
			return extent{}, err
		}
		pointers = pointersIn(data)
	}
	pointers = pointers[p.steps[p.depth]:]
	return fs.firstExtent(pointers[:min(n, len(pointers))])
}

// firstExtent returns the hole, or the consecutive blocks, at the start of pointers.
func (fs *FS) firstExtent(pointers []Block) (extent, error) {
	e := extent{first: pointers[0]}
	for _, b := range pointers {
		if e.first == 0 && b != 0 || e.first != 0 && b != e.end() {
			break
		}
		if e.first != 0 {
			if err := fs.checkBlock(b); err != nil {
				return extent{}, err
			}
		}
		e.count++
	}
	return e, nil
}

// fillHole allocates from 1 to n blocks for a hole that find has returned, and any indirect blocks that they need. If it fails
// with ENOSPC, nothing has changed. Otherwise the caller stores in.
func (fs *FS) fillHole(in *inode, index int64, n int) (extent, error) {
	p := fs.pathTo(index)
	if int(fs.super.FreeBlocks) < p.depth+1 {
		return extent{}, abi.ENOSPC
	}
	goal, err := fs.goalFor(in, index)
	if err != nil {
		return extent{}, err
	}
	pointers := in.Pointers[:]
	for level := range p.depth {
		if pointers, err = fs.modifyIndirect(in, &pointers[p.steps[level]], goal); err != nil {
			return extent{}, err
		}
	}
	e, err := fs.allocateBlocks(in, goal, n)
	for i := range e.count {
		pointers[p.steps[p.depth]+i] = e.first + Block(i)
	}
	return e, err
}

// modifyIndirect returns the indirect block that *pointer leads to. If there is none, it allocates one.
func (fs *FS) modifyIndirect(in *inode, pointer *Block, goal Block) ([]Block, error) {
	get := fs.modify
	if *pointer == 0 {
		e, err := fs.allocateBlocks(in, goal, 1)
		if err != nil {
			return nil, err
		}
		*pointer = e.first
		get = fs.zero
	}
	data, err := get(*pointer)
	if err != nil {
		return nil, err
	}
	return pointersIn(data), nil
}

// goalFor returns the best place for in's block at index: after the file's previous block, or else in the inode's own group.
func (fs *FS) goalFor(in *inode, index int64) (Block, error) {
	if index > 0 {
		if previous, err := fs.find(in, index-1, 1); previous.first != 0 || err != nil {
			return previous.end(), err
		}
	}
	g, _ := fs.groupOfInode(in.ino)
	return fs.blocksOf(g).first, nil
}

// The contents of directories and symbolic links are metadata. They go through the block cache and the journal.

// readMetadataOf reads in's block at index, which must not be a hole.
func (fs *FS) readMetadataOf(in *inode, index int64) (Block, []byte, error) {
	e, err := fs.find(in, index, 1)
	if err != nil {
		return 0, nil, err
	}
	if e.first == 0 {
		return 0, nil, fs.corrupt("inode %d lacks its block %d", in.ino, index)
	}
	data, err := fs.read(e.first)
	return e.first, data, err
}

// addMetadataTo gives in a block of zeros at index, which is beyond its end. The caller stores in.
func (fs *FS) addMetadataTo(in *inode, index int64) ([]byte, error) {
	e, err := fs.find(in, index, 1) // this checks the indirect blocks on the way
	if err == nil && e.first == 0 {
		e, err = fs.fillHole(in, index, 1)
	}
	if err != nil {
		return nil, err
	}
	return fs.zero(e.first)
}

// Package ext3 is Linux's ext3 file system, which is ext2 with a journal. It also handles ext2. xv6 has the same design, with a
// simpler format, in fs.c.
//
// The disk is divided into block groups, so that a file's inode and its data can be close together:
//
//	group 0:  superblock │ group descriptors │ block bitmap │ inode bitmap │ inode table │ data blocks ...
//	group 1:  (backup copies of those two)   │ block bitmap │ inode bitmap │ inode table │ data blocks ...
//
// Read the files in this order:
//
//	layout.go        the structures on the disk
//	inode.go         reading and writing an inode
//	allocate.go      the two bitmaps
//	blockmap.go      from a position in a file to a block, through indirect blocks
//	data.go          reading and writing a file
//	dir.go, link.go  directories, and the operations on names
//	transaction.go   when changes are committed to the journal, and why that is safe
//	truncate.go      freeing a file's blocks, and the orphan list
//
// Files are named by their inode numbers. An operation fails with an abi.Errno. If it finds the disk corrupt, or cannot read or
// write metadata, it fails with EIO and the file system becomes read-only. An FS has no lock: its user allows one
// operation at a time.
//
// See OSTEP chapters 40, "File System Implementation", and 41, "Locality and The Fast File System".
package ext3

import (
	"fmt"
	"time"

	"tidemark/abi"
	"tidemark/fs/blockcache"
	"tidemark/fs/journal"
)

type (
	// A Block is the number of a block on the disk. In an inode or an indirect block, 0 means none.
	Block = blockcache.Number
	// An Ino is the number of an inode. The first is 1.
	Ino uint32
)

// Root is the inode of the root directory.
const Root Ino = 2

// Options are what a file system needs from its user.
type Options struct {
	Now        func() time.Duration // the time since 1970
	Cache      []byte               // memory for the block cache: at least MinCacheSize bytes
	IndexSlots []uint32             // memory for the index of large directories, or nil: see dirindex.go
	Committed  func(blocks int)     // is called after each commit, unless it is nil
}

// MinCacheSize is the least memory that the block cache needs.
const MinCacheSize = 4 * maxBlocksPerStep * maxBlockSize

// An FS is a mounted file system.
type FS struct {
	Options
	device    blockcache.Device
	cache     *blockcache.Cache
	journal   *journal.Journal // nil for ext2
	blockSize int
	super     superblock
	groups    []group

	freed        []extent // blocks that the running transaction has freed: see transaction.go
	freedBlocks  int64    // their total
	needsFlush   bool     // file data has been written since the last flush
	failure      error    // why the file system is read-only, or nil
	lastDirGroup int
	index        dirIndex
	scratch      []byte // one block

	// For ReadBlocksWithoutLock.
	leavesCacheAlone bool
	unwritten        extent // these blocks have just been allocated, and still hold garbage

	// Recovered is how many transactions Mount replayed from the journal.
	Recovered int
}

// An extent is a range of consecutive blocks.
type extent struct {
	first Block
	count int
}

func (e extent) end() Block { return e.first + Block(e.count) }

// BlockSize returns the size of a block: 1, 2 or 4 KiB.
func (fs *FS) BlockSize() int { return fs.blockSize }

// HasJournal reports whether fs is ext3, and not ext2.
func (fs *FS) HasJournal() bool { return fs.journal != nil }

// Usage says how full a file system is.
type Usage struct{ Blocks, FreeBlocks, Inodes, FreeInodes int64 }

// Usage returns how full fs is.
func (fs *FS) Usage() Usage {
	s := &fs.super
	free := int64(s.FreeBlocks) + fs.freedBlocks
	return Usage{Blocks: int64(s.BlockCount), FreeBlocks: free, Inodes: int64(s.InodeCount), FreeInodes: int64(s.FreeInodes)}
}

// Failure returns the error that has made fs read-only, or nil.
func (fs *FS) Failure() error { return fs.failure }

// fail makes fs read-only, and returns EIO. The current operation may be half done, so the running transaction is never committed.
func (fs *FS) fail(err error) error {
	if fs.failure == nil {
		fs.failure = err
	}
	return abi.EIO
}

func (fs *FS) corrupt(format string, args ...any) error {
	return fs.fail(fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...)))
}

// read returns a block of metadata. Its contents are valid until the next call that reads or modifies a block.
func (fs *FS) read(b Block) ([]byte, error) {
	if !fs.leavesCacheAlone {
		return fs.checked(fs.cache.Read(b))
	}
	if data := fs.cache.Peek(b); data != nil {
		return data, nil
	}
	return fs.checked(fs.scratch, fs.device.Read(fs.offsetOf(b), [][]byte{fs.scratch}))
}

// modify returns a block of metadata for the caller to change, and adds the block to the running transaction.
func (fs *FS) modify(b Block) ([]byte, error) { return fs.checked(fs.cache.Modify(b)) }

// zero is modify for a newly allocated block.
func (fs *FS) zero(b Block) ([]byte, error) { return fs.checked(fs.cache.Zero(b)) }

func (fs *FS) checked(data []byte, err error) ([]byte, error) {
	if err != nil {
		return nil, fs.fail(err)
	}
	return data, nil
}

func (fs *FS) offsetOf(b Block) int64 { return int64(b) * int64(fs.blockSize) }

// blocksFor returns how many blocks hold size bytes.
func (fs *FS) blocksFor(size int64) int64 {
	return (size + int64(fs.blockSize) - 1) / int64(fs.blockSize)
}

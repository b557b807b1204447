// Package journal is a write-ahead log in Linux's JBD2 format. It makes a group of changes to a disk, called a transaction,
// atomic: after a power cut, the disk has all of the changes or none of them. xv6 has this in log.c.
//
// Commit writes copies of the changed blocks to the log, and then a commit block:
//
//	superblock │ descriptor, copy, copy, commit │ descriptor, copy, commit │ ...
//	           └──────── transaction 7 ─────────┴───── transaction 8 ──────┘
//
// Checkpoint later writes the blocks to their own places on the disk, and empties the log. If the power fails before that,
// Recover writes them from the log. A transaction that has no commit block is ignored.
//
// See OSTEP chapter 42, "Crash Consistency: FSCK and Journaling".
package journal

import (
	"encoding/binary"
	"errors"
	"fmt"
	"sort"

	"tidemark/fs/blockcache"
)

// An Extent says that Count of the journal's blocks, from Index onward, are on the disk from block First onward.
type Extent struct {
	Index, Count uint32
	First        blockcache.Number
}

// A Journal is an open journal. It has no lock.
type Journal struct {
	device    blockcache.Device
	blockSize int
	extents   []Extent
	super     superblock

	head     uint32 // the next block of the log to write
	sequence uint32 // the number of the next transaction
	scratch  []byte // one block
	batch    [][]byte
}

// MinLength is the smallest journal that Linux accepts, in blocks.
const MinLength = 1024

// The reasons why a journal cannot be used.
var (
	ErrCorrupt     = errors.New("its journal is corrupt")
	ErrUnsupported = errors.New("its journal uses checksums or another feature that Tidemark lacks")
)

// Format returns block 0 of a new journal. The other blocks must be zeros.
func Format(blockSize int, length uint32, uuid [uuidSize]byte) []byte {
	super := superblock{BlockSize: uint32(blockSize), Length: length, First: 1, Sequence: 1, UUID: uuid, Users: 1}
	writeHeader(super.Header[:], superblockV2, 0)
	block := make([]byte, blockSize)
	super.encode(block)
	return block
}

func (s *superblock) encode(block []byte) {
	if _, err := binary.Encode(block, bigEndian, s); err != nil {
		panic(err) // a block is larger than a superblock
	}
}

// Open reads and checks the journal whose blocks are in the given extents, which are in order. It writes nothing.
func Open(device blockcache.Device, blockSize int, extents []Extent) (*Journal, error) {
	if len(extents) == 0 {
		return nil, ErrCorrupt
	}
	j := &Journal{device: device, blockSize: blockSize, extents: extents, scratch: make([]byte, blockSize)}
	if err := j.read(0, j.scratch); err != nil {
		return nil, err
	}
	s := &j.super
	if _, err := binary.Decode(j.scratch, bigEndian, s); err != nil {
		return nil, err
	}
	last := extents[len(extents)-1]
	kind, _ := readHeader(j.scratch)
	switch {
	case kind != superblockV2, int(s.BlockSize) != blockSize, s.Length < MinLength, s.Length > last.Index+last.Count:
		return nil, ErrCorrupt
	case s.First == 0, s.First > s.Length/2, s.Start != 0 && (s.Start < s.First || s.Start >= s.Length):
		return nil, ErrCorrupt
	case s.Compatible != 0, s.Incompatible&^featureRevoke != 0, s.ReadOnlyCompatible != 0:
		return nil, ErrUnsupported
	}
	j.sequence = s.Sequence
	return j, nil
}

// WasClosed reports whether the journal was last left by Close. If not, it needs Recover.
func (j *Journal) WasClosed() bool { return j.super.Start == 0 }

// Start makes the log empty, and ready for Commit.
func (j *Journal) Start() error { return j.writeSuperblock(j.super.First) }

// Close records that the log is not in use. The caller has called Checkpoint.
func (j *Journal) Close() error { return j.writeSuperblock(0) }

// writeSuperblock empties the log. The old transactions are still in it, but Recover ignores their older sequence numbers.
func (j *Journal) writeSuperblock(start uint32) error {
	j.super.Start = start
	j.super.Sequence = j.sequence
	j.head = j.super.First
	clear(j.scratch)
	j.super.encode(j.scratch)
	if err := j.write(0, append(j.batch[:0], j.scratch)); err != nil {
		return err
	}
	return j.device.Flush()
}

// Room returns the most blocks that the next transaction may change.
func (j *Journal) Room() int {
	free := int(j.super.Length - j.head)
	descriptors := free/j.tagsPerDescriptor() + 1
	return free - descriptors - 1
}

func (j *Journal) tagsPerDescriptor() int { return (j.blockSize - headerSize - uuidSize) / tagSize }

// Commit makes the cache's modified blocks permanent, as one transaction.
func (j *Journal) Commit(cache *blockcache.Cache) error {
	rest := cache.Modified()
	if len(rest) > j.Room() {
		return fmt.Errorf("a transaction of %d blocks does not fit in the journal", len(rest))
	}
	for len(rest) > 0 {
		n := min(len(rest), j.tagsPerDescriptor())
		if err := j.appendCopies(rest[:n]); err != nil {
			return err
		}
		rest = rest[n:]
	}

	// The disk may reorder writes. This flush makes sure that the commit block is never on the disk without the blocks
	// before it. It also covers the file data that the transaction points to, which is what "ordered mode" means.
	if err := j.device.Flush(); err != nil {
		return err
	}
	writeHeader(j.scratch, commitBlock, j.sequence)
	if err := j.appendToLog(append(j.batch[:0], j.scratch)); err != nil {
		return err
	}
	if err := j.device.Flush(); err != nil {
		return err
	}
	j.sequence++
	cache.MarkCommitted()
	return nil
}

// appendCopies writes a descriptor block to the log, followed by a copy of each buffer.
func (j *Journal) appendCopies(buffers []*blockcache.Buffer) error {
	writeHeader(j.scratch, descriptorBlock, j.sequence)
	j.batch = append(j.batch[:0], j.scratch)
	tag := j.scratch[headerSize:]
	for i, b := range buffers {
		var flags uint16
		size := tagSize
		if i == 0 {
			size += copy(tag[tagSize:], j.super.UUID[:])
		} else {
			flags |= tagSameUUID
		}
		if i == len(buffers)-1 {
			flags |= tagLast
		}
		if bigEndian.Uint32(b.Data) == magic { // Recover must never mistake a copy for one of the journal's own blocks
			flags |= tagEscaped
			bigEndian.PutUint32(b.Data, 0)
			defer bigEndian.PutUint32(b.Data, magic)
		}
		bigEndian.PutUint32(tag, uint32(b.Number))
		bigEndian.PutUint16(tag[tagFlagsOffset:], flags)
		tag = tag[size:]
		j.batch = append(j.batch, b.Data)
	}
	return j.appendToLog(j.batch)
}

func (j *Journal) appendToLog(blocks [][]byte) error {
	index := j.head
	j.head += uint32(len(blocks))
	return j.write(index, blocks)
}

// Checkpoint writes the committed blocks to their own places, and then empties the log. The cache must have no
// modified blocks, so call it just after Commit.
func (j *Journal) Checkpoint(cache *blockcache.Cache) error {
	if err := cache.WriteBack(); err != nil {
		return err
	}
	return j.Start()
}

// locate returns where the journal's block index is on the disk, and how many of the journal's blocks are consecutive there.
func (j *Journal) locate(index uint32) (offset int64, count int) {
	e := j.extents[sort.Search(len(j.extents), func(i int) bool { return j.extents[i].Index > index })-1]
	skipped := index - e.Index
	return (int64(e.First) + int64(skipped)) * int64(j.blockSize), int(e.Count - skipped)
}

func (j *Journal) read(index uint32, into []byte) error {
	offset, _ := j.locate(index)
	return j.device.Read(offset, [][]byte{into})
}

func (j *Journal) write(index uint32, blocks [][]byte) error {
	for len(blocks) > 0 {
		offset, count := j.locate(index)
		count = min(count, len(blocks))
		if err := j.device.Write(offset, blocks[:count]); err != nil {
			return err
		}
		index += uint32(count)
		blocks = blocks[count:]
	}
	return nil
}

package journal

import (
	"bytes"
	"slices"
	"testing"

	"tidemark/fs/blockcache"
)

// Package ext3 tests the journal with power cuts, and against Linux's tools.

const blockSize, homeBlocks = 1024, 400

type memoryDisk []byte

func (d memoryDisk) Size() int64  { return int64(len(d)) }
func (d memoryDisk) Flush() error { return nil }

func (d memoryDisk) Read(offset int64, into [][]byte) error {
	copy(into[0], d[offset:])
	return nil
}

func (d memoryDisk) Write(offset int64, from [][]byte) error {
	copy(d[offset:], slices.Concat(from...))
	return nil
}

// The journal follows the other blocks, and its two extents are in reverse order on the disk.
var extents = []Extent{{Index: 0, Count: 100, First: homeBlocks + 924}, {Index: 100, Count: 924, First: homeBlocks}}

func open(t *testing.T, d memoryDisk) *Journal {
	j, err := Open(d, blockSize, extents)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

// afterTwoCommits returns a disk whose log sets the first 300 blocks to 1, and then the first 200 to 2.
func afterTwoCommits(t *testing.T) (memoryDisk, *Journal) {
	d := make(memoryDisk, (homeBlocks+MinLength)*blockSize)
	copy(d[extents[0].First*blockSize:], Format(blockSize, MinLength, [16]byte{}))
	j, cache := open(t, d), blockcache.New(d, blockSize, make([]byte, homeBlocks*blockSize))
	j.Start()
	for i, blocks := range []blockcache.Number{300, 200} {
		for n := range blocks {
			data, _ := cache.Modify(n)
			data[0] = byte(i + 1)
		}
		if err := j.Commit(cache); err != nil {
			t.Fatal(err)
		}
	}
	if bytes.Count(d[:homeBlocks*blockSize], []byte{0}) != homeBlocks*blockSize {
		t.Fatal("a commit has written to the blocks' own places")
	}
	return d, j
}

func wantRecovery(t *testing.T, d memoryDisk, transactions uint32, first, last byte) {
	t.Helper()
	n, err := open(t, d).Recover(homeBlocks)
	if err != nil || n != transactions || d[199*blockSize] != first || d[299*blockSize] != last {
		t.Errorf("replayed %d transactions (%v), and blocks 199 and 299 hold %d and %d", n, err, d[199*blockSize], d[299*blockSize])
	}
}

func TestRecoveryReplaysOnlyCompleteTransactions(t *testing.T) {
	d, j := afterTwoCommits(t)
	wantRecovery(t, slices.Clone(d), 2, 2, 1)
	if _, err := open(t, d).Recover(250); err != ErrCorrupt || d[0] != 0 {
		t.Errorf("a log with a block beyond the end gives %v", err)
	}
	j.write(j.head-1, [][]byte{make([]byte, blockSize)}) // lose the last commit block
	wantRecovery(t, d, 1, 1, 1)
}

// Our own log always starts at its first block, but Linux's goes around.
func TestRecoveryFollowsALogThatWrapsAround(t *testing.T) {
	d, j := afterTwoCommits(t)
	log := make([][]byte, MinLength-1)
	for i := range log {
		log[i] = make([]byte, blockSize)
		j.read(uint32(i+1), log[i])
	}
	const beforeTheEnd = 50
	j.write(1, slices.Concat(log[beforeTheEnd:], log[:beforeTheEnd]))
	j.sequence = j.super.Sequence
	j.writeSuperblock(MinLength - beforeTheEnd)
	wantRecovery(t, d, 2, 2, 1)
}

// Package blockcache keeps recently used blocks of a disk in memory. A file system reads and changes its metadata here: inodes,
// bitmaps, directories and indirect blocks. The contents of files are in the page cache instead. Linux calls this the buffer
// cache, and xv6 has it in bio.c.
//
// The cache never writes a block on its own, because the journal decides when that is safe. A changed block goes
// through these states, and is pinned in the cache until it is clean again:
//
//	clean ──Modify──> modified ──MarkCommitted──> committed ──WriteBack──> clean
//
// A Cache has no lock. Its user allows one operation at a time.
//
// See OSTEP section 40.7, "Caching and Buffering".
package blockcache

import (
	"cmp"
	"errors"
	"slices"
)

// A Number is the position of a block on the disk.
type Number uint32

// A Device is a disk. Each call returns when the disk has finished, so in the kernel the calling thread sleeps. Read and Write
// transfer the consecutive bytes from offset onward, to or from a list of buffers. The buffers have the same size.
// Sizes and offsets are multiples of 1 KiB.
type Device interface {
	Read(offset int64, into [][]byte) error
	// Write may only reach the disk's own cache. A power cut can then lose any of the blocks written since the last Flush.
	Write(offset int64, from [][]byte) error
	// Flush returns when every earlier write is permanent.
	Flush() error
	// Size returns the size of the disk in bytes.
	Size() int64
}

// A Buffer holds one block. Linux calls it buffer_head, and xv6 calls it struct buf.
type Buffer struct {
	Number Number
	Data   []byte

	referenced bool // for the clock algorithm
	modified   bool // changed since the last MarkCommitted
	committed  bool // a version of it is in the journal, and not yet at its own place on the disk
}

func (b *Buffer) isPinned() bool { return b.modified || b.committed }

// A Cache holds a fixed number of blocks of one Device.
type Cache struct {
	device    Device
	blockSize int
	buffers   []Buffer
	hand      int // the next buffer that the clock algorithm looks at
	byNumber  map[Number]*Buffer
	modified  []*Buffer
	pinned    []*Buffer
}

// ErrFull means that every buffer is pinned. The cache's user must commit and write back before that happens.
var ErrFull = errors.New("every block in the block cache is pinned")

// New returns a cache that stores its blocks in memory.
func New(device Device, blockSize int, memory []byte) *Cache {
	c := &Cache{device: device, blockSize: blockSize, byNumber: map[Number]*Buffer{}}
	c.buffers = make([]Buffer, len(memory)/blockSize)
	for i := range c.buffers {
		c.buffers[i].Data = memory[i*blockSize:][:blockSize:blockSize]
	}
	return c
}

// Capacity returns how many blocks the cache can hold.
func (c *Cache) Capacity() int { return len(c.buffers) }

// Pinned returns how many blocks are modified or committed.
func (c *Cache) Pinned() int { return len(c.pinned) }

// Read returns the contents of block n, which the caller must not change. They are valid until the next call to the cache.
func (c *Cache) Read(n Number) ([]byte, error) {
	b, err := c.get(n, true)
	if err != nil {
		return nil, err
	}
	return b.Data, nil
}

// Peek returns the contents of block n if it is cached, or nil. It changes nothing.
func (c *Cache) Peek(n Number) []byte {
	if b := c.byNumber[n]; b != nil {
		return b.Data
	}
	return nil
}

// Modify returns the contents of block n, for the caller to change. They are valid until the next MarkCommitted or WriteBack.
func (c *Cache) Modify(n Number) ([]byte, error) {
	b, err := c.get(n, true)
	if err != nil {
		return nil, err
	}
	c.markModified(b)
	return b.Data, nil
}

// Zero is Modify for a newly allocated block. It fills the block with zeros, and does not read the disk.
func (c *Cache) Zero(n Number) ([]byte, error) {
	b, err := c.get(n, false)
	if err != nil {
		return nil, err
	}
	clear(b.Data)
	c.markModified(b)
	return b.Data, nil
}

func (c *Cache) markModified(b *Buffer) {
	if !b.isPinned() {
		c.pinned = append(c.pinned, b)
	}
	if !b.modified {
		b.modified = true
		c.modified = append(c.modified, b)
	}
}

// get returns the buffer for block n. If the block is not cached, get reuses another block's buffer.
func (c *Cache) get(n Number, mustRead bool) (*Buffer, error) {
	b := c.byNumber[n]
	if b == nil {
		if len(c.pinned) == len(c.buffers) {
			return nil, ErrFull
		}
		b = c.evict()
		if mustRead {
			if err := c.device.Read(c.offsetOf(n), [][]byte{b.Data}); err != nil {
				return nil, err
			}
		}
		b.Number = n
		c.byNumber[n] = b
	}
	b.referenced = true
	return b, nil
}

// evict chooses a clean buffer with the clock algorithm, and removes its block from the cache.
func (c *Cache) evict() *Buffer {
	for {
		b := &c.buffers[c.hand]
		c.hand = (c.hand + 1) % len(c.buffers)
		if b.isPinned() || b.referenced {
			b.referenced = false
			continue
		}
		if c.byNumber[b.Number] == b {
			delete(c.byNumber, b.Number)
		}
		return b
	}
}

// Forget discards block n, which has been freed. It reports whether the journal holds a version of the block.
func (c *Cache) Forget(n Number) (isInJournal bool) {
	b := c.byNumber[n]
	if b == nil {
		return false
	}
	delete(c.byNumber, n)
	if b.isPinned() {
		isThis := func(other *Buffer) bool { return other == b }
		c.modified = slices.DeleteFunc(c.modified, isThis)
		c.pinned = slices.DeleteFunc(c.pinned, isThis)
	}
	isInJournal = b.committed
	*b = Buffer{Data: b.Data}
	return isInJournal
}

// Modified returns the blocks that have changed since the last MarkCommitted.
func (c *Cache) Modified() []*Buffer { return c.modified }

// MarkCommitted records that the journal now holds every modified block.
func (c *Cache) MarkCommitted() {
	for _, b := range c.modified {
		b.modified = false
		b.committed = true
	}
	c.modified = c.modified[:0]
}

// WriteBack writes every pinned block to its own place on the disk, and flushes the disk.
func (c *Cache) WriteBack() error {
	slices.SortFunc(c.pinned, func(a, b *Buffer) int { return cmp.Compare(a.Number, b.Number) })
	var run [][]byte // consecutive blocks, which need only one request
	for rest := c.pinned; len(rest) > 0; rest = rest[len(run):] {
		first := rest[0].Number
		run = run[:0]
		for len(run) < len(rest) && rest[len(run)].Number == first+Number(len(run)) {
			run = append(run, rest[len(run)].Data)
		}
		if err := c.device.Write(c.offsetOf(first), run); err != nil {
			return err
		}
	}
	if err := c.device.Flush(); err != nil {
		return err
	}
	for _, b := range c.pinned {
		b.modified = false
		b.committed = false
	}
	c.modified = c.modified[:0]
	c.pinned = c.pinned[:0]
	return nil
}

func (c *Cache) offsetOf(n Number) int64 { return int64(n) * int64(c.blockSize) }

package journal

import (
	"errors"

	"tidemark/fs/blockcache"
)

// Recovery reads the log three times, as Linux's does:
//
//  1. It finds the last commit block, and so the end of the complete transactions.
//  2. It collects their revoke records. Such a record says that a block was freed, so older copies of that block must not be
//     replayed. The block may hold a file's data by now.
//  3. It writes each remaining copy to its own place on the disk.
//
// Linux writes revoke records. We do not, because ext3 here checkpoints whenever it frees a block that is in the log.

// maxRevoked bounds the memory that recovery needs.
const maxRevoked = 1 << 15

// ErrTooManyRevoked is Recover's error for a log with more than maxRevoked revoked blocks.
var ErrTooManyRevoked = errors.New("its journal has too many revoke records")

// A record is a copy of a block, or a revoke record, that is in the log.
type record struct {
	transaction uint32 // counted from the oldest in the log
	block       blockcache.Number
	isRevoke    bool
	index       uint32 // where the copy is in the journal
	isEscaped   bool
}

// Recover replays the complete transactions in the log, and returns how many there were. If it is interrupted, it can be run
// again. It writes nothing if the log refers to a block at or beyond end.
func (j *Journal) Recover(end blockcache.Number) (transactions uint32, err error) {
	if j.WasClosed() {
		return 0, nil
	}
	transactions, err = j.scan(^uint32(0), func(record) error { return nil })
	if err != nil {
		return 0, err
	}

	revokedIn := map[blockcache.Number]uint32{} // the last transaction that revokes each block
	_, err = j.scan(transactions, func(r record) error {
		switch {
		case r.block >= end:
			return ErrCorrupt
		case len(revokedIn) > maxRevoked:
			return ErrTooManyRevoked
		case r.isRevoke:
			revokedIn[r.block] = r.transaction
		}
		return nil
	})
	if err != nil {
		return 0, err
	}

	data := make([]byte, j.blockSize)
	_, err = j.scan(transactions, func(r record) error {
		if last, isRevoked := revokedIn[r.block]; isRevoked && r.transaction <= last {
			return nil
		}
		return j.replay(r, data)
	})
	if err != nil {
		return 0, err
	}
	j.sequence += transactions + 1 // skip the number of the incomplete transaction too, because parts of it may be in the log
	return transactions, j.device.Flush()
}

func (j *Journal) replay(r record, data []byte) error {
	if err := j.read(r.index, data); err != nil {
		return err
	}
	if r.isEscaped {
		bigEndian.PutUint32(data, magic)
	}
	return j.device.Write(int64(r.block)*int64(j.blockSize), [][]byte{data})
}

// A cursor is a position in the log. The log is circular.
type cursor struct {
	super       *superblock
	index       uint32
	blocksRead  uint32
	transaction uint32
}

func (c *cursor) next() uint32 {
	index := c.index
	c.blocksRead++
	c.index++
	if c.index == c.super.Length {
		c.index = c.super.First
	}
	return index
}

// scan calls visit for each record in the log, until it has seen limit commit blocks. It returns how many it saw.
func (j *Journal) scan(limit uint32, visit func(record) error) (uint32, error) {
	c := cursor{super: &j.super, index: j.super.Start}
	for c.transaction < limit && c.blocksRead < j.super.Length {
		err := j.read(c.next(), j.scratch)
		if err != nil {
			return 0, err
		}
		kind, sequence := readHeader(j.scratch)
		switch {
		case sequence != j.super.Sequence+c.transaction:
			return c.transaction, nil
		case kind == descriptorBlock:
			err = c.visitTags(j.scratch[headerSize:], visit)
		case kind == revokeBlock:
			err = c.visitRevoked(j.scratch, visit)
		case kind == commitBlock:
			c.transaction++
		default:
			return c.transaction, nil
		}
		if err != nil {
			return 0, err
		}
	}
	return c.transaction, nil
}

func (c *cursor) visitTags(tags []byte, visit func(record) error) error {
	for len(tags) >= tagSize {
		flags := bigEndian.Uint16(tags[tagFlagsOffset:])
		r := record{transaction: c.transaction, block: blockcache.Number(bigEndian.Uint32(tags)), index: c.next()}
		r.isEscaped = flags&tagEscaped != 0
		if err := visit(r); err != nil || flags&tagLast != 0 {
			return err
		}
		tags = tags[tagSize:]
		if flags&tagSameUUID == 0 {
			tags = tags[min(uuidSize, len(tags)):]
		}
	}
	return nil
}

func (c *cursor) visitRevoked(block []byte, visit func(record) error) error {
	const numberSize = 4
	used := min(int(bigEndian.Uint32(block[headerSize:])), len(block))
	for at := revokeHeaderSize; at+numberSize <= used; at += numberSize {
		r := record{transaction: c.transaction, block: blockcache.Number(bigEndian.Uint32(block[at:])), isRevoke: true}
		if err := visit(r); err != nil {
			return err
		}
	}
	return nil
}

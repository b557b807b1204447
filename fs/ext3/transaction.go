package ext3

import (
	"time"

	"tidemark/abi"
)

// Every change to metadata joins the running transaction, which is the set of modified blocks in the block cache. Many
// operations share one transaction. Three rules make it safe to cut the power at any moment:
//
//  1. A commit happens only between steps. A step is an operation, or a part of a long operation, that leaves the
//     file system consistent.
//  2. A freed block is not reused until its transaction has committed. Until then, a power cut would bring back
//     the file that it belonged to.
//  3. If a freed block has an old copy in the journal, the journal is emptied before the block is reused. Otherwise, recovery
//     would write that copy over the block's new contents.

const (
	// maxBlocksPerStep is more than any one step modifies.
	maxBlocksPerStep = 32
	// maxFreed bounds the extents that one transaction frees.
	maxFreed = 1024
)

// begin is called before each step. It commits if the step might not fit in the running transaction, or might need the
// blocks that the transaction has freed.
func (fs *FS) begin() error {
	if fs.failure != nil {
		return abi.EROFS
	}
	if fs.isFull() || len(fs.freed) > 0 && fs.super.FreeBlocks < maxBlocksPerStep {
		return fs.commit()
	}
	return nil
}

// beginOn is begin, for a step that changes inode n.
func (fs *FS) beginOn(n Ino) (inode, error) {
	if err := fs.begin(); err != nil {
		return inode{}, err
	}
	return fs.load(n)
}

// isFull reports whether the running transaction has no room for another step.
func (fs *FS) isFull() bool { return fs.room() < maxBlocksPerStep || len(fs.freed) >= maxFreed }

// room returns how many more blocks may be modified.
func (fs *FS) room() int {
	room := fs.cache.Capacity()*3/4 - fs.cache.Pinned() // the other quarter is for reading
	if fs.journal != nil {
		room = min(room, fs.journal.Room()-len(fs.cache.Modified()))
	}
	return room
}

// HasChanges reports whether Sync has anything to do.
func (fs *FS) HasChanges() bool {
	return fs.failure == nil && (fs.needsFlush || len(fs.cache.Modified()) > 0)
}

// Sync makes every change so far permanent.
func (fs *FS) Sync() error {
	switch {
	case fs.failure != nil:
		return abi.EIO
	case len(fs.cache.Modified()) > 0:
		return fs.commit()
	case fs.needsFlush:
		fs.needsFlush = false
		return fs.failIf(fs.device.Flush())
	}
	return nil
}

// commit makes the running transaction permanent.
func (fs *FS) commit() error {
	mustCheckpoint := false
	for _, e := range fs.freed {
		for b := e.first; b < e.end(); b++ {
			if fs.cache.Forget(b) {
				mustCheckpoint = true
			}
		}
		if err := fs.releaseBlocks(e); err != nil {
			return err
		}
	}
	fs.freed = fs.freed[:0]
	if err := fs.storeSuperblock(); err != nil {
		return err
	}
	fs.needsFlush = false
	if fs.journal == nil {
		return fs.failIf(fs.cache.WriteBack())
	}

	blocks := len(fs.cache.Modified())
	if err := fs.journal.Commit(fs.cache); err != nil {
		return fs.fail(err)
	}
	if fs.Committed != nil {
		fs.Committed(blocks)
	}
	if mustCheckpoint || fs.room() < 2*maxBlocksPerStep {
		return fs.failIf(fs.journal.Checkpoint(fs.cache))
	}
	return nil
}

func (fs *FS) failIf(err error) error {
	if err != nil {
		return fs.fail(err)
	}
	return nil
}

func (fs *FS) storeSuperblock() error {
	data, err := fs.modify(Block(superblockOffset / fs.blockSize))
	if err == nil {
		fs.super.WriteTime = fs.seconds()
		copy(data[superblockOffset%fs.blockSize:], abi.Bytes(&fs.super))
	}
	return err
}

func (fs *FS) seconds() uint32 { return uint32(fs.Now() / time.Second) }

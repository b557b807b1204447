package hostdisk

import (
	"errors"
	"io"
	"sort"

	"tidemark/abi/wire"
)

const (
	// maxBlocks is as many as the kernel's 32-bit block numbers can name.
	maxBlocks = 1 << 32
	// Size is the size of every Disk, in bytes.
	Size = maxBlocks * wire.BlockSize
	// maxFileSize keeps one sparse file from taking all of them.
	maxFileSize = Size / 16
)

// An extent is a run of blocks that has been allocated.
type extent struct {
	start, end int64 // in bytes
	content    content
}

// A content is what an extent holds.
type content interface {
	// read copies the bytes at offset to p, which is all zeros and stays so past the content's end.
	read(d *Disk, p []byte, offset int64) error
}

var (
	errFull     = errors.New("the files that are shown total more than 16 TiB")
	errNotGiven = errors.New("that block is not allocated")
)

// allocate gives c the next free blocks, and returns the first.
func (d *Disk) allocate(c content, blocks uint64) (uint64, error) {
	if blocks > maxBlocks-d.next {
		return 0, errFull
	}
	first := d.next
	d.next += blocks
	if blocks > 0 {
		d.extents = append(d.extents, extent{start: int64(first * wire.BlockSize), end: int64(d.next * wire.BlockSize), content: c})
	}
	return first, nil
}

// ReadAt reads the disk, as the guest does.
func (d *Disk) ReadAt(p []byte, offset int64) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	clear(p)
	done := 0
	for done < len(p) {
		i := sort.Search(len(d.extents), func(i int) bool { return d.extents[i].end > offset })
		if offset < 0 || i == len(d.extents) {
			return done, errNotGiven
		}
		e := d.extents[i]
		count := int(min(int64(len(p)-done), e.end-offset))
		if err := e.content.read(d, p[done:done+count], offset-e.start); err != nil {
			return done, err
		}
		done += count
		offset += int64(count)
	}
	return done, nil
}

// memory is content that we generated.
type memory []byte

func (m memory) read(_ *Disk, p []byte, offset int64) error {
	copy(p, m[min(offset, int64(len(m))):])
	return nil
}

// A hostFile is a regular file's content. It is opened for each read, so that any number can be shown.
type hostFile struct{ entry }

// read fails if the file has changed, so that the guest never has a mixture of two versions.
func (h hostFile) read(_ *Disk, p []byte, offset int64) error {
	f, err := h.open()
	if err != nil {
		return err
	}
	defer f.Close()
	if _, err := f.ReadAt(p, offset); err != nil && err != io.EOF {
		return err
	}
	now, err := f.Stat()
	if err != nil {
		return err
	}
	if now.Size() != h.info.Size() || !now.ModTime().Equal(h.info.ModTime()) {
		return errChanged
	}
	return nil
}

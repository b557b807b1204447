package blockcache

import (
	"fmt"
	"slices"
	"testing"
)

// A loggingDisk has blocks of one byte, and records every request.
type loggingDisk struct {
	data [16]byte
	log  []string
}

func (d *loggingDisk) Size() int64  { return int64(len(d.data)) }
func (d *loggingDisk) Flush() error { d.log = append(d.log, "flush"); return nil }

func (d *loggingDisk) Read(offset int64, into [][]byte) error {
	d.log = append(d.log, fmt.Sprint("read ", offset))
	into[0][0] = d.data[offset]
	return nil
}

func (d *loggingDisk) Write(offset int64, from [][]byte) error {
	d.log = append(d.log, fmt.Sprint("write ", offset, "+", len(from)))
	copy(d.data[offset:], slices.Concat(from...))
	return nil
}

func (d *loggingDisk) want(t *testing.T, requests ...string) {
	t.Helper()
	if !slices.Equal(d.log, requests) {
		t.Errorf("the disk got %q; want %q", d.log, requests)
	}
	d.log = nil
}

func TestChangedBlocksStayUntilTheyAreWrittenBack(t *testing.T) {
	disk := new(loggingDisk)
	c := New(disk, 1, make([]byte, 4))
	for _, n := range []Number{7, 3, 2} {
		data, _ := c.Zero(n)
		data[0] = byte(n)
	}
	c.MarkCommitted()
	for _, n := range []Number{8, 8, 9, 8, 7} {
		c.Read(n)
	}
	disk.want(t, "read 8", "read 9", "read 8")

	c.Modify(8)
	if _, err := c.Read(9); err != ErrFull {
		t.Errorf("with every buffer pinned, Read gives %v", err)
	}
	if c.Forget(8) || len(c.Modified()) != 0 || !c.Forget(7) {
		t.Error("Forget must drop a block, and report only a committed one")
	}
	c.WriteBack()
	disk.want(t, "write 2+2", "flush")
	if disk.data[2] != 2 || disk.data[3] != 3 || c.Pinned() != 0 {
		t.Errorf("the disk has %v, and %d blocks are pinned", disk.data, c.Pinned())
	}
}

package diskimage

import (
	"io"
	"os"
	"slices"
)

// Storage holds the contents of a disk.
type Storage interface {
	io.ReaderAt
	io.WriterAt
	Flush() error
}

type fileStorage struct{ *os.File }

func (f fileStorage) Flush() error { return f.Sync() }

// A Device lets package ext3 use a Storage on the host. It implements blockcache.Device.
type Device struct {
	Storage
	Bytes int64
}

// Size implements blockcache.Device.
func (d Device) Size() int64 { return d.Bytes }

// Read implements blockcache.Device.
func (d Device) Read(offset int64, into [][]byte) error {
	for _, block := range into {
		if _, err := d.ReadAt(block, offset); err != nil {
			return err
		}
		offset += int64(len(block))
	}
	return nil
}

// Write implements blockcache.Device.
func (d Device) Write(offset int64, from [][]byte) error {
	_, err := d.WriteAt(slices.Concat(from...), offset)
	return err
}

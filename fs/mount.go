package fs

import (
	"fmt"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/mm/disk"
)

// namesInDev is enough for what Populate and /proc add after the disks.
const namesInDev = 16

// Mount adds the files of a boot disk. It reads only the manifest: a file's pages come in when they are wanted.
func (fs *FS) Mount(from disk.Device) (wire.Manifest, error) {
	manifest, err := fs.readManifest(from)
	if err == wire.ErrTooManyFiles {
		return manifest, fmt.Errorf("%w: a machine with this much memory holds %d in all, and one with more holds more", err, fs.limits.Names)
	}
	if err != nil {
		return manifest, fmt.Errorf("reading a boot disk: %w", err)
	}
	for _, f := range manifest.Files {
		n, err := fs.nodeFor(from, f)
		if err == nil {
			err = fs.Add(f.Path, n)
		}
		if err != nil {
			return manifest, fmt.Errorf("adding %s: %w", f.Path, err)
		}
	}
	return manifest, nil
}

func (fs *FS) nodeFor(from disk.Device, f wire.File) (*Node, error) {
	switch f.Mode & abi.S_IFMT {
	case abi.S_IFDIR:
		return fs.NewNode(f.Mode), nil
	case abi.S_IFLNK:
		return fs.NewSymlink(f.Target)
	}
	data, err := fs.mem.NewDiskFile(from, disk.Block(f.Block), f.Size)
	if err != nil {
		return nil, err
	}
	return fs.NewRegular(f.Mode&^abi.S_IFMT, data), nil
}

func (fs *FS) readManifest(from disk.Device) (wire.Manifest, error) {
	var header struct{ block, size uint64 }
	if err := fs.readDisk(from, 0, abi.Bytes(&header)); err != nil {
		return wire.Manifest{}, err
	}
	text := make([]byte, min(header.size, wire.MaxManifest))
	if err := fs.readDisk(from, disk.Block(header.block), text); err != nil {
		return wire.Manifest{}, err
	}
	return wire.DecodeManifest(text, fs.limits.Names-fs.used.Names-namesInDev)
}

func (fs *FS) readDisk(from disk.Device, first disk.Block, into []byte) error {
	data, err := fs.mem.NewDiskFile(from, first, uint64(len(into)))
	if err != nil {
		return err
	}
	defer data.Release()
	_, err = data.ReadAt(into, 0)
	return err
}

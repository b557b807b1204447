package fs

import (
	"encoding/binary"
	"fmt"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/mm"
)

// namesInDev is enough for what Populate and /proc add after the disks.
const namesInDev = 16

// Mount adds the files of a boot disk. It reads only the manifest: a file's pages come in when they are wanted.
func (fs *FS) Mount(disk mm.Disk) (wire.Manifest, error) {
	manifest, err := fs.readManifest(disk)
	if err == wire.ErrTooManyFiles {
		return manifest, fmt.Errorf("%w: a machine with this much memory holds %d in all, and one with more holds more", err, fs.limits.Names)
	}
	if err != nil {
		return manifest, fmt.Errorf("reading a boot disk: %w", err)
	}
	for _, f := range manifest.Files {
		var n *Node
		switch f.Mode & abi.S_IFMT {
		case abi.S_IFDIR:
			n = fs.NewNode(f.Mode)
		case abi.S_IFLNK:
			n, err = fs.NewSymlink(f.Target)
		default:
			var data *mm.Object
			data, err = fs.mem.NewDiskFile(disk, mm.Block(f.Block), f.Size)
			if err == nil {
				n = fs.NewRegular(f.Mode&0o7777, data)
			}
		}
		if err == nil {
			err = fs.Add(f.Path, n)
		}
		if err != nil {
			return manifest, fmt.Errorf("adding %s: %w", f.Path, err)
		}
	}
	return manifest, nil
}

func (fs *FS) readManifest(disk mm.Disk) (wire.Manifest, error) {
	header, err := fs.readDisk(disk, 0, 16)
	if err != nil {
		return wire.Manifest{}, err
	}
	block := binary.LittleEndian.Uint64(header)
	size := binary.LittleEndian.Uint64(header[8:])
	text, err := fs.readDisk(disk, mm.Block(block), min(size, wire.MaxManifest))
	if err != nil {
		return wire.Manifest{}, err
	}
	return wire.DecodeManifest(text, fs.limits.Names-fs.used.Names-namesInDev)
}

func (fs *FS) readDisk(disk mm.Disk, first mm.Block, size uint64) ([]byte, error) {
	data, err := fs.mem.NewDiskFile(disk, first, size)
	if err != nil {
		return nil, err
	}
	defer data.Release()
	p := make([]byte, size)
	_, err = data.ReadAt(p, 0)
	return p, err
}

package fs

import (
	"fmt"
	"time"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/mm/disk"
)

// namesInDev is enough for what Populate and /proc add after the disks.
const namesInDev = 16

// Mount adds the files of a boot disk. It reads only the manifest, the disk's list of files. A file's pages are read on
// demand. If a path already exists, the existing file stays.
func (fs *FS) Mount(from disk.Device) (wire.Manifest, error) {
	manifest, err := fs.readManifest(listing{disk: from})
	if err == wire.ErrTooManyFiles {
		return manifest, fmt.Errorf("%w: a machine with this much memory holds %d in all, and one with more holds more", err, fs.limits.Names)
	}
	if err != nil {
		return manifest, fmt.Errorf("reading a boot disk: %w", err)
	}
	for _, f := range manifest.Files {
		if err := fs.Root.addFrom(from, f); err != nil {
			return manifest, fmt.Errorf("adding %s: %w", f.Path, err)
		}
	}
	return manifest, nil
}

// A listing is the place on a boot disk that says where a manifest is.
type listing struct {
	disk  disk.Device
	block disk.Block
}

// readEntries adds the entries of dir that are still on a boot disk. Directories are read on demand, so a huge tree costs
// little. It fails with EIO, or with ENOSPC if there is no room for the entries, and can be tried again.
func (dir *Inode) readEntries() error {
	from := dir.unread
	if from == nil {
		return nil
	}
	manifest, err := dir.fs.readManifest(*from)
	if err == wire.ErrTooManyFiles {
		return abi.ENOSPC
	}
	if err != nil {
		return abi.EIO
	}
	dir.unread = nil
	modified := dir.Modified
	for _, f := range manifest.Files {
		if dir.addFrom(from.disk, f) != nil {
			dir.unread = from
			return abi.ENOSPC
		}
	}
	dir.Modified = modified
	return nil
}

// addFrom adds one file of a boot disk, whose path starts from dir.
func (dir *Inode) addFrom(from disk.Device, f wire.File) error {
	place, err := dir.Resolve(f.Path, false)
	if err != nil {
		return err
	}
	n := place.Inode
	if place.dir.IsOnDisk() || n != nil && n.IsOnDisk() { // the disk hides whatever the host has at the same path
		return nil
	}
	if n == nil {
		n, err = dir.fs.inodeFor(from, f)
		if err != nil {
			return err
		}
		if err := place.Link(n); err != nil {
			return err
		}
		if f.Modified != 0 {
			n.Modified = time.Duration(f.Modified)
		}
	}
	if f.Mode&abi.S_IFMT == abi.S_IFDIR && f.Block != 0 && n.Is(abi.S_IFDIR) && n.special == nil {
		n.unread = &listing{disk: from, block: disk.Block(f.Block)}
	}
	return nil
}

func (fs *FS) inodeFor(from disk.Device, f wire.File) (*Inode, error) {
	switch f.Mode & abi.S_IFMT {
	case abi.S_IFDIR:
		return fs.NewInode(f.Mode), nil
	case abi.S_IFLNK:
		return fs.NewSymlink(f.Target)
	}
	data, err := fs.Memory.NewDiskFile(from, disk.Block(f.Block), f.Size)
	if err != nil {
		return nil, err
	}
	return fs.NewRegular(f.Mode&^abi.S_IFMT, data), nil
}

func (fs *FS) readManifest(at listing) (wire.Manifest, error) {
	var header struct{ block, size uint64 }
	if err := fs.readDisk(at.disk, at.block, abi.Bytes(&header)); err != nil {
		return wire.Manifest{}, err
	}
	text := make([]byte, min(header.size, wire.MaxManifest))
	if err := fs.readDisk(at.disk, disk.Block(header.block), text); err != nil {
		return wire.Manifest{}, err
	}
	return wire.DecodeManifest(text, fs.limits.Names-fs.used.Names-namesInDev)
}

func (fs *FS) readDisk(from disk.Device, first disk.Block, into []byte) error {
	data, err := fs.Memory.NewDiskFile(from, first, uint64(len(into)))
	if err != nil {
		return err
	}
	defer data.DecRef()
	_, err = data.ReadAt(into, 0)
	return err
}

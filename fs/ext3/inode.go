package ext3

import (
	"math"
	"time"

	"tidemark/abi"
)

// An inode is a copy of an inode in memory. An operation loads it, changes it, and stores it.
type inode struct {
	diskInode
	ino Ino
}

// locate returns the block of the inode table that holds inode n, and the inode's offset in that block.
func (fs *FS) locate(n Ino) (Block, int) {
	g, index := fs.groupOfInode(n)
	offset := index * int(fs.super.InodeSize)
	return fs.groups[g].InodeTable + Block(offset/fs.blockSize), offset % fs.blockSize
}

func (fs *FS) groupOfInode(n Ino) (g, index int) {
	return int(uint32(n-1) / fs.super.InodesPerGroup), int(uint32(n-1) % fs.super.InodesPerGroup)
}

// load returns inode n, which must be in use.
func (fs *FS) load(n Ino) (inode, error) {
	if uint32(n) > fs.super.InodeCount || n < fs.super.FirstIno && n != Root {
		return inode{}, fs.corrupt("%d is not the number of a file's inode", n)
	}
	return fs.loadAny(n)
}

// loadAny is load, and also accepts the inodes with special uses.
func (fs *FS) loadAny(n Ino) (inode, error) {
	block, offset := fs.locate(n)
	data, err := fs.read(block)
	if err != nil {
		return inode{}, err
	}
	in := inode{ino: n}
	copy(abi.Bytes(&in.diskInode), data[offset:][:fs.super.InodeSize])
	if typeOf(uint32(in.Mode)) == 0 || in.Flags&(flagExtents|flagInlineData) != 0 || in.size() < 0 || in.size() > fs.MaxFileSize() {
		return inode{}, fs.corrupt("inode %d is not valid", n)
	}
	return in, nil
}

// store writes in to the block cache.
func (fs *FS) store(in *inode) error {
	block, offset := fs.locate(in.ino)
	data, err := fs.modify(block)
	if err != nil {
		return err
	}
	copy(data[offset:][:fs.super.InodeSize], abi.Bytes(&in.diskInode))
	return nil
}

func (in *inode) is(fileType uint32) bool { return uint32(in.Mode)&abi.S_IFMT == fileType }

func (in *inode) size() int64 {
	if !in.is(abi.S_IFREG) {
		return int64(in.SizeLow)
	}
	return int64(in.SizeHigh)<<32 | int64(in.SizeLow)
}

func (fs *FS) setSize(in *inode, size int64) {
	in.SizeLow = uint32(size)
	in.SizeHigh = uint32(size >> 32)
	if size > math.MaxInt32 {
		fs.super.ReadOnlyCompatible |= readOnlyLargeFile
	}
}

// countBlocks records that in uses n more blocks. n may be negative.
func (fs *FS) countBlocks(in *inode, n int) { in.Sectors += uint32(n * fs.blockSize / sectorSize) }

// Attributes are the parts of an inode that a program may set.
type Attributes struct {
	Mode, UID, GID              uint32
	Accessed, Modified, Changed time.Duration // since 1970
}

// Info describes an inode.
type Info struct {
	Attributes
	Ino           Ino
	Links         int
	Size, Sectors int64
}

// Stat describes inode n.
func (fs *FS) Stat(n Ino) (Info, error) {
	in, err := fs.load(n)
	return in.info(), err
}

func (in *inode) info() Info {
	return Info{
		Ino: in.ino, Links: int(in.Links), Size: in.size(), Sectors: int64(in.Sectors),
		Attributes: Attributes{
			Mode:     uint32(in.Mode),
			UID:      uint32(in.UIDHigh)<<16 | uint32(in.UID),
			GID:      uint32(in.GIDHigh)<<16 | uint32(in.GID),
			Accessed: in.decodeTime(in.Accessed, in.AccessedExtra),
			Modified: in.decodeTime(in.Modified, in.ModifiedExtra),
			Changed:  in.decodeTime(in.Changed, in.ChangedExtra),
		},
	}
}

// SetAttributes changes inode n. The file's type stays the same.
func (fs *FS) SetAttributes(n Ino, a Attributes) error {
	in, err := fs.beginOn(n)
	if err != nil {
		return err
	}
	a.Mode = a.Mode&^abi.S_IFMT | uint32(in.Mode)&abi.S_IFMT
	in.setAttributes(a)
	return fs.store(&in)
}

func (in *inode) setAttributes(a Attributes) {
	in.Mode = uint16(a.Mode)
	in.UID, in.UIDHigh = uint16(a.UID), uint16(a.UID>>16)
	in.GID, in.GIDHigh = uint16(a.GID), uint16(a.GID>>16)
	in.encodeTime(a.Accessed, &in.Accessed, &in.AccessedExtra)
	in.encodeTime(a.Modified, &in.Modified, &in.ModifiedExtra)
	in.encodeTime(a.Changed, &in.Changed, &in.ChangedExtra)
}

// touch records a change to in's attributes.
func (fs *FS) touch(in *inode) { in.encodeTime(fs.Now(), &in.Changed, &in.ChangedExtra) }

// markModified records a change to in's contents.
func (fs *FS) markModified(in *inode) {
	now := fs.Now()
	in.encodeTime(now, &in.Changed, &in.ChangedExtra)
	in.encodeTime(now, &in.Modified, &in.ModifiedExtra)
}

// epochBits is how many bits of a time's extra field belong to the seconds. They are needed after the year 2038.
const epochBits = 2

func (in *inode) decodeTime(seconds int32, extra uint32) time.Duration {
	if in.ExtraSize < extraSize {
		extra = 0
	}
	epoch := int64(extra % (1 << epochBits))
	return time.Duration(int64(seconds)+epoch<<32)*time.Second + time.Duration(extra>>epochBits)
}

func (in *inode) encodeTime(t time.Duration, seconds *int32, extra *uint32) {
	ts := abi.ToTimespec(t)
	*seconds = int32(ts.Sec)
	if in.ExtraSize >= extraSize {
		epoch := uint32((ts.Sec-int64(*seconds))>>32) % (1 << epochBits)
		*extra = uint32(ts.Nsec)<<epochBits | epoch
	}
}

// A short symbolic link is stored in the inode itself, in place of the block pointers.

func (in *inode) inlineText() []byte { return abi.Bytes(&in.Pointers) }

// hasBlockMap reports whether in's Pointers are block pointers. In a device's inode, they hold the device's number.
func (in *inode) hasBlockMap() bool {
	if in.is(abi.S_IFLNK) {
		return in.size() >= int64(len(in.inlineText()))
	}
	return in.is(abi.S_IFREG) || in.is(abi.S_IFDIR)
}

// Readlink returns the text of the symbolic link n.
func (fs *FS) Readlink(n Ino) (string, error) {
	in, err := fs.load(n)
	switch {
	case err != nil:
		return "", err
	case !in.is(abi.S_IFLNK):
		return "", abi.EINVAL
	case in.size() >= int64(fs.blockSize):
		return "", fs.corrupt("the symbolic link in inode %d is too long", n)
	case !in.hasBlockMap():
		return string(in.inlineText()[:in.size()]), nil
	}
	_, data, err := fs.readMetadataOf(&in, 0)
	if err != nil {
		return "", err
	}
	return string(data[:in.size()]), nil
}

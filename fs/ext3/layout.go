package ext3

import "unsafe"

// The structures on the disk, from Linux's Documentation/filesystems/ext4. They are little-endian, like every computer that
// Tidemark runs on, so the code copies them with abi.Bytes and converts nothing.

const (
	superblockOffset = 1024 // in bytes. The space before it is for a boot loader
	superblockMagic  = 0xef53
	minBlockSize     = 1024
	maxBlockSize     = 4096
	sectorSize       = 512
)

// A superblock describes the whole file system. This is only its start. The rest is left as it is.
type superblock struct {
	InodeCount, BlockCount, ReservedBlocks uint32
	FreeBlocks, FreeInodes                 uint32
	FirstBlock                             Block  // the first block of group 0: 1 if blocks are 1 KiB, and otherwise 0
	LogBlockSize, LogClusterSize           uint32 // a block has 1024 << LogBlockSize bytes
	BlocksPerGroup, ClustersPerGroup       uint32
	InodesPerGroup                         uint32
	MountTime, WriteTime                   uint32
	MountCount, MaxMountCount              uint16
	Magic, State, OnError, MinorRevision   uint16
	CheckTime, CheckInterval, CreatorOS    uint32
	Revision                               uint32
	ReservedUID, ReservedGID               uint16
	FirstIno                               Ino // the inodes below this one have special uses
	InodeSize, Group                       uint16

	Compatible, Incompatible, ReadOnlyCompatible uint32 // features

	UUID          [16]byte
	_             [104]byte
	JournalIno    Ino
	JournalDevice uint32
	FirstOrphan   Ino // see truncate.go
}

// The bits of superblock.State.
const (
	stateClean  = 1 // ext2 clears this bit while it is mounted
	stateErrors = 2
)

// The features. Any implementation may ignore an unknown compatible feature. It may only read a file system that has an unknown
// read-only-compatible feature, and must not mount one that has an unknown incompatible feature.
const (
	compatibleJournal = 0x4

	incompatibleFileType = 0x2 // a directory entry holds its file's type
	incompatibleRecover  = 0x4 // the file system is mounted, or was mounted when the power failed

	readOnlySparseSuper = 0x1 // only some groups have a backup of the superblock
	readOnlyLargeFile   = 0x2 // a file may have 2 GiB or more
)

// A group is the descriptor of a block group.
type group struct {
	BlockBitmap, InodeBitmap, InodeTable Block
	FreeBlocks, FreeInodes, Directories  uint16
	_                                    [14]byte
}

const groupSize = int(unsafe.Sizeof(group{}))

// A diskInode is the start of an inode on the disk.
type diskInode struct {
	Mode, UID                   uint16
	SizeLow                     uint32
	Accessed, Changed, Modified int32  // seconds since 1970
	Deleted                     uint32 // when it was freed. For an orphan, the next orphan
	GID, Links                  uint16
	Sectors                     uint32 // the space that it uses, with its indirect blocks
	Flags                       uint32
	_                           uint32
	Pointers                    [directPointers + maxDepth]Block // see blockmap.go
	Generation                  uint32
	AttributeBlock              Block // its extended attributes
	SizeHigh                    uint32
	_                           [8]byte
	UIDHigh, GIDHigh            uint16
	_                           uint32

	// Only inodes larger than 128 bytes have the rest.
	ExtraSize                                  uint16
	_                                          uint16
	ChangedExtra, ModifiedExtra, AccessedExtra uint32 // the nanoseconds times 4, plus two more bits of the seconds
}

const (
	smallInodeSize = 128
	extraSize      = uint16(unsafe.Sizeof(diskInode{}) - smallInodeSize)
)

// The bits of diskInode.Flags.
const (
	flagHashed     = 0x1000 // a directory with a hash index. The index is hidden in space that looks unused
	flagExtents    = 0x80000
	flagInlineData = 0x10000000
)

// A directory is a file of entries, each of which is an entryHeader followed by a name. The entries of a block fill it exactly.
type entryHeader struct {
	Ino      Ino    // 0 if the entry is unused
	Size     uint16 // the distance to the next entry, which includes any free space after the name
	NameSize uint8
	Type     uint8 // an index into fileTypes
}

const entryHeaderSize = int(unsafe.Sizeof(entryHeader{}))

// An attributeHeader starts a block of extended attributes, which several inodes may share.
type attributeHeader struct{ Magic, References uint32 }

const attributeMagic = 0xea020000

// view returns the structure at the start of data, without copying it.
func view[T any](data []byte) *T {
	var value T
	return (*T)(unsafe.Pointer(&data[:unsafe.Sizeof(value)][0]))
}

// pointersIn returns the contents of an indirect block.
func pointersIn(data []byte) []Block {
	return unsafe.Slice(view[Block](data), len(data)/pointerSize)
}

const pointerSize = int(unsafe.Sizeof(Block(0)))

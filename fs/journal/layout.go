package journal

import "encoding/binary"

// The format of a JBD2 journal, from Linux's Documentation/filesystems/ext4/journal.rst. Its numbers are big-endian.

var bigEndian = binary.BigEndian

// Each of the journal's own blocks starts with a header: the magic number, the block's type and a sequence number.
const (
	magic      = 0xc03b3998
	headerSize = 12
)

type blockType uint32

const (
	notOurs         blockType = 0
	descriptorBlock blockType = 1
	commitBlock     blockType = 2
	superblockV2    blockType = 4
	revokeBlock     blockType = 5
)

func writeHeader(block []byte, kind blockType, sequence uint32) {
	clear(block)
	bigEndian.PutUint32(block[0:], magic)
	bigEndian.PutUint32(block[4:], uint32(kind))
	bigEndian.PutUint32(block[8:], sequence)
}

func readHeader(block []byte) (kind blockType, sequence uint32) {
	if bigEndian.Uint32(block) != magic {
		return notOurs, 0
	}
	return blockType(bigEndian.Uint32(block[4:])), bigEndian.Uint32(block[8:])
}

// A superblock is the start of the journal's block 0.
type superblock struct {
	Header    [headerSize]byte
	BlockSize uint32
	Length    uint32 // of the journal, in blocks
	First     uint32 // the first block of the log
	Sequence  uint32 // the number of the oldest transaction in the log
	Start     uint32 // the block at which that transaction starts, or 0 after an unmount
	Errno     uint32

	Compatible, Incompatible, ReadOnlyCompatible uint32 // features

	UUID  [uuidSize]byte
	Users uint32
}

// featureRevoke is the only feature that this package supports. The others add checksums and 64-bit block numbers.
const featureRevoke = 1

// A descriptor block has one tag for each block that follows it. A tag holds that block's own place on the disk, and flags.
// A UUID follows each tag that lacks the flag tagSameUUID.
const (
	tagSize        = 8
	tagFlagsOffset = 6
	uuidSize       = 16

	tagEscaped  = 1 // the block starts with the magic number, which has been replaced with zeros in the log
	tagSameUUID = 2
	tagLast     = 8
)

// In a revoke block, the header is followed by the number of bytes in use, and then by block numbers.
const revokeHeaderSize = headerSize + 4

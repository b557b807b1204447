package malloc

import "unsafe"

// A block is the address of a header word, which holds the block's size and two flags. The payload, which is the part that the
// program uses, follows the header. A free block stores its free-list links in the payload. It also repeats its size in a footer
// (a boundary tag), so that the block above can find where the free block starts.
//
//	in use:  | size, flags | payload ...                    |
//	free:    | size, flags | next | previous | ...   | size |
//
// Each contiguous range of memory from sbrk ends in a fence: a header with no payload, marked as in use. So every real block has
// a block above it, and the last block needs no special case.
type block uintptr

const none block = 0

const (
	headerSize = 8
	footerSize = 8
	minBlock   = headerSize + unsafe.Sizeof(links{}) + footerSize
)

// A size is a multiple of Align, which leaves the header's low bits for flags.
const (
	used        = 1 << 0
	belowIsFree = 1 << 1
	allFlags    = used | belowIsFree
)

// links connect a free block to its neighbours in the free list of its size class.
type links struct{ next, previous block }

func alignUp(n uintptr) uintptr { return (n + Align - 1) / Align * Align }

// blockSize returns the size of the smallest block that holds payload bytes, and has room for links and a footer once it is
// freed.
func blockSize(payload uintptr) uintptr { return max(alignUp(headerSize+payload), minBlock) }

// firstBlockFrom returns the lowest block at or above addr whose payload is aligned.
func firstBlockFrom(addr uintptr) block { return block(alignUp(addr+headerSize) - headerSize) }

func blockOf(payload unsafe.Pointer) block { return block(uintptr(payload) - headerSize) }

func (b block) header() *uintptr        { return Word(uintptr(b)) }
func (b block) afterHeader() uintptr    { return uintptr(b) + headerSize }
func (b block) payload() unsafe.Pointer { return unsafe.Pointer(Word(b.afterHeader())) }
func (b block) links() *links           { return (*links)(b.payload()) }

func (b block) size() uintptr      { return *b.header() &^ allFlags }
func (b block) isUsed() bool       { return *b.header()&used != 0 }
func (b block) hasFreeBelow() bool { return *b.header()&belowIsFree != 0 }

func (b block) above() block { return b + block(b.size()) }

// footerBelow returns the last word of the block below.
func (b block) footerBelow() *uintptr { return Word(uintptr(b) - footerSize) }

// below returns the block below, which must be free.
func (b block) below() block { return b - block(*b.footerBelow()) }

// create writes a new header, which says that b and the block below b are both in use.
func (b block) create(size uintptr) { *b.header() = size | used }

func (b block) setSize(size uintptr) {
	flags := *b.header() & allFlags
	*b.header() = size | flags
}

func (b block) markUsed() {
	*b.header() |= used
	*b.above().header() &^= belowIsFree
}

func (b block) markFree() {
	*b.header() &^= used
	*b.above().header() |= belowIsFree
	*b.above().footerBelow() = b.size()
}

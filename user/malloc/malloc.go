// Package malloc is a C-style allocator on top of sbrk:
//
//	heap := malloc.New(libc.Sbrk)
//	p, err := heap.Malloc(100)
//
// Its memory is outside Go's heap, so it must hold no Go pointers. A Heap is for one goroutine at a time.
package malloc

import "unsafe"

// Align is what every block's address is a multiple of.
const Align = 16

// KeepAtMost is how many free bytes a Heap may leave at the top of the heap before it gives them back.
const KeepAtMost = 128 << 10

// A Heap hands out blocks. It keeps what it knows about them in the heap itself,
// and nothing on Go's. Others may move the break too, between its calls.
type Heap struct {
	sbrk func(incr int) (uintptr, error)
	// lab:malloc -
	end  uintptr   // of the memory that we got last
	free [64]block // lists of free blocks, by class
	// lab:end
}

// New returns an empty heap that gets its memory from sbrk.
func New(sbrk func(incr int) (uintptr, error)) *Heap { return &Heap{sbrk: sbrk} }

// Malloc returns a block of at least size bytes, which may be 0. Its error is sbrk's, or ErrTooLarge.
func (h *Heap) Malloc(size uintptr) (unsafe.Pointer, error) {
	// lab:malloc Malloc
	if size > MaxSize {
		return nil, ErrTooLarge
	}
	need := blockSize(size)
	b := h.bestFit(need)
	if b == 0 {
		var err error
		if b, err = h.grow(need); err != nil {
			return nil, err
		}
	}
	h.unlist(b)
	h.use(b, b.size(), need)
	return b.payload(), nil
	// lab:end
}

// Free gives back a block. p may be nil.
func (h *Heap) Free(p unsafe.Pointer) {
	// lab:malloc Free
	if p != nil {
		h.trim(h.release(blockOf(p)))
	}
	// lab:end
}

// Realloc returns a block of the new size that starts with p's bytes, and frees
// p if that is another block. p may be nil. If it fails, p is as it was.
func (h *Heap) Realloc(p unsafe.Pointer, size uintptr) (unsafe.Pointer, error) {
	// lab:malloc Realloc
	if p == nil || size > MaxSize {
		return h.Malloc(size)
	}
	b, need := blockOf(p), blockSize(size)
	if h.extend(b, need) {
		return p, nil
	}
	moved, err := h.Malloc(size)
	if err == nil {
		copy(Bytes(moved, size), Bytes(p, b.size()-wordSize))
		h.Free(p)
	}
	return moved, err
	// lab:end
}

// lab:malloc -

// A block is the address of a header word, which holds its size and two flags.
// The payload follows. A free block keeps its list's links there, and repeats its
// size in its last word, so that the block above can find where it starts.
//
//	in use:  | size, flags | payload ...                  |
//	free:    | size, flags | next | previous | ... | size |
//
// Each stretch of memory from sbrk ends in the header of an empty block that is in use.
type block uintptr

const (
	wordSize, minBlock = 8, 32
	inUse, belowIsFree = 1, 2
)

func blockSize(size uintptr) uintptr { return max((size+wordSize+Align-1)&^(Align-1), minBlock) }
func blockOf(p unsafe.Pointer) block { return block(uintptr(p) - wordSize) }

func (b block) header() *uintptr        { return Word(uintptr(b)) }
func (b block) size() uintptr           { return *b.header() &^ (Align - 1) }
func (b block) is(flag uintptr) bool    { return *b.header()&flag != 0 }
func (b block) payload() unsafe.Pointer { return unsafe.Pointer(Word(uintptr(b) + wordSize)) }
func (b block) above() block            { return b + block(b.size()) }
func (b block) below() block            { return b - block(*Word(uintptr(b) - wordSize)) }
func (b block) next() *block            { return (*block)(b.payload()) }
func (b block) previous() *block        { return (b + wordSize).next() }

func class(size uintptr) (n int) {
	for ; size > minBlock; size /= 2 {
		n++
	}
	return n
}

// list makes b a free block of the given size.
func (h *Heap) list(b block, size uintptr) {
	*b.header(), *Word(uintptr(b) + size - wordSize) = size, size
	*b.above().header() |= belowIsFree
	head := &h.free[class(size)]
	if *b.next(), *b.previous() = *head, 0; *head != 0 {
		*head.previous() = b
	}
	*head = b
}

func (h *Heap) unlist(b block) {
	next, previous := *b.next(), *b.previous()
	if next != 0 {
		*next.previous() = previous
	}
	if previous != 0 {
		*previous.next() = next
	} else {
		h.free[class(b.size())] = next
	}
}

// bestFit returns the smallest free block that is large enough, or 0.
func (h *Heap) bestFit(need uintptr) (best block) {
	for c := class(need); c < len(h.free) && best == 0; c++ {
		for b := h.free[c]; b != 0 && (best == 0 || best.size() > need); b = *b.next() {
			if b.size() >= need && (best == 0 || b.size() < best.size()) {
				best = b
			}
		}
	}
	return best
}

// use makes the first need of the have bytes at b a block in use, and frees the rest if that makes a block.
func (h *Heap) use(b block, have, need uintptr) {
	if have-need < minBlock {
		need = have
	}
	*b.header() = need | inUse | *b.header()&belowIsFree
	if rest := b.above(); have > need {
		*rest.header() = have - need
		h.release(rest)
	} else {
		*rest.header() &^= belowIsFree
	}
}

// release frees b, joins it to its free neighbours, and returns the whole.
func (h *Heap) release(b block) block {
	size := b.size()
	if above := b.above(); !above.is(inUse) {
		h.unlist(above)
		size += above.size()
	}
	if b.is(belowIsFree) {
		b = b.below()
		h.unlist(b)
		size += b.size()
	}
	h.list(b, size)
	return b
}

// atTop reports whether b is the header that ends our memory, and nobody has moved the break since.
func (h *Heap) atTop(b block) bool {
	if uintptr(b)+wordSize != h.end {
		return false
	}
	now, err := h.sbrk(0)
	return err == nil && now == h.end
}

// grow moves the break just far enough to have a free block of need bytes, and returns that block.
func (h *Heap) grow(need uintptr) (block, error) {
	b, flags := block(h.end-wordSize), uintptr(0)
	start, err := h.sbrk(0)
	if err != nil {
		return 0, err
	}
	if start != h.end { // a new stretch, in which payloads must be aligned afresh
		b = block((start+wordSize+Align-1)&^(Align-1) - wordSize)
	} else if flags = *b.header() & belowIsFree; flags != 0 {
		need -= b.below().size()
	}
	end := uintptr(b) + need + wordSize
	if _, err := h.sbrk(int(end - start)); err != nil {
		return 0, err
	}
	h.end, *b.header() = end, need|flags
	*b.above().header() = inUse
	return h.release(b), nil
}

// extend resizes b where it is, if the space above allows.
func (h *Heap) extend(b block, need uintptr) bool {
	have, above := b.size(), b.above()
	if !above.is(inUse) {
		have += above.size()
	}
	if have < need {
		if !h.atTop(b + block(have)) {
			return false
		}
		var err error
		if above, err = h.grow(max(need-b.size(), minBlock)); err != nil {
			return false
		}
		have = b.size() + above.size()
	}
	if !above.is(inUse) {
		h.unlist(above)
	}
	h.use(b, have, need)
	return true
}

// trim gives back the free block b, if it is large and at the top.
func (h *Heap) trim(b block) {
	if size := b.size(); size > KeepAtMost && h.atTop(b.above()) {
		h.unlist(b)
		if _, err := h.sbrk(-int(size)); err != nil {
			h.list(b, size)
			return
		}
		h.end, *b.header() = h.end-size, inUse
	}
}

// lab:end

package frame

import (
	"fmt"
	"iter"

	"tidemark/mm/page"
)

// An Allocator knows which frames are free, and keeps a reference count for each frame that is in use. Linux's counterpart is
// the buddy allocator, and xv6's is kalloc.c.
//
// Frames that have been freed are kept in a free list. Frames that have never been allocated need no record, because they are
// allocated in order: one number says where they start. So initialization takes the same time for any size of RAM.
//
//	frame:   2     3     4     5     6     7     8
//	refs:    1     0     2     0  |  garbage ...
//	next:          0           3  |
//	                           ^     ^
//	                    freeList     firstUnused
type Allocator struct {
	usable []Range
	total  page.Count
	free   page.Count

	refs     []uint16 // by frame
	next     []Number // by frame: the next frame in the free list, or 0
	freeList Number   // the head of that list, or 0

	firstUnused Number // the lowest frame that has never been allocated
	rangeIndex  int    // the element of usable that contains firstUnused
}

// NewAllocator allocates its own tables from boot, and then manages all the remaining frames. It fails with ErrNoRoom.
func NewAllocator(boot *BootAllocator) (*Allocator, error) {
	refs, err := NewTable[uint16](boot, boot.Top())
	if err != nil {
		return nil, err
	}
	next, err := NewTable[Number](boot, boot.Top())
	if err != nil {
		return nil, err
	}
	a := &Allocator{usable: boot.Rest(), refs: refs, next: next}
	for _, r := range a.usable {
		a.total += r.Pages()
	}
	a.free = a.total
	a.firstUnused = a.usable[0].Start
	return a, nil
}

// Alloc returns a free frame, which now has one reference, or false if there is none. It prefers the frame that was freed
// last, because that one is probably still in the CPU's caches.
func (a *Allocator) Alloc() (Number, bool) {
	if a.free == 0 {
		return 0, false
	}
	f := a.freeList
	if f != 0 {
		a.freeList = a.next[f]
	} else {
		f = a.allocUnused()
	}
	a.refs[f] = 1
	a.free--
	return f, true
}

// allocUnused returns the lowest frame that has never been allocated. There must be one.
func (a *Allocator) allocUnused() Number {
	if a.firstUnused == a.usable[a.rangeIndex].End {
		a.rangeIndex++
		a.firstUnused = a.usable[a.rangeIndex].Start
	}
	f := a.firstUnused
	a.firstUnused++
	return f
}

// IncRef adds a reference to f, which is in use. A frame can have up to 65,535.
func (a *Allocator) IncRef(f Number) {
	a.refs[f]++
}

// DecRef removes a reference to f, which is in use. If that was the last reference, f becomes free, and DecRef reports true.
func (a *Allocator) DecRef(f Number) bool {
	a.refs[f]--
	if a.refs[f] > 0 {
		return false
	}
	a.next[f] = a.freeList
	a.freeList = f
	a.free++
	return true
}

// RefCount returns the number of references to f, which is one of the Usable frames. A free frame has none.
func (a *Allocator) RefCount(f Number) int {
	if f >= a.firstUnused {
		return 0
	}
	return int(a.refs[f])
}

// Usable returns the frames that a manages, in order.
func (a *Allocator) Usable() []Range { return a.usable }

// Total returns the number of frames that a manages.
func (a *Allocator) Total() page.Count { return a.total }

// FreeCount returns the number of free frames.
func (a *Allocator) FreeCount() page.Count { return a.free }

// InUse yields each frame that has a reference.
func (a *Allocator) InUse() iter.Seq[Number] {
	return func(yield func(Number) bool) {
		for _, r := range a.usable {
			for f := r.Start; f < min(r.End, a.firstUnused); f++ {
				if a.refs[f] > 0 && !yield(f) {
					return
				}
			}
		}
	}
}

// Check reports an error if the allocator's records disagree with each other. mm's checker calls it.
func (a *Allocator) Check() error {
	var listed page.Count
	for _, r := range a.usable[a.rangeIndex:] {
		listed += Range{Start: max(r.Start, a.firstUnused), End: r.End}.Pages()
	}
	for f := a.freeList; f != 0 && listed <= a.total; f = a.next[f] {
		if a.refs[f] != 0 {
			return fmt.Errorf("frame %#x is on the free list, and is not free", f)
		}
		listed++
	}
	if listed != a.free {
		return fmt.Errorf("%d frames are counted free, and %d are listed", a.free, listed)
	}
	return nil
}

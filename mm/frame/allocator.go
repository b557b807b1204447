package frame

import (
	"fmt"
	"iter"

	"tidemark/mm/page"
)

// An Allocator knows which frames are free, and counts the references to the others.
//
// Frames that came back are kept in a list. Those that were never taken need
// no record at all, because they are taken in order: one number says where they
// start. So setting up costs the same whatever the size of RAM.
//
//	frame:   2     3     4     5     6     7     8
//	refs:    1     0     2     0  |  rubbish ...
//	next:          0           3  |
//	                           ^     ^
//	                       freed     untouched
type Allocator struct {
	usable []Range
	total  page.Count
	free   page.Count

	refs     []uint16 // by frame
	next     []Number // by frame: the one after it in the freed list, or 0
	freeList Number   // the head of that list, or 0

	firstUnused Number // the lowest frame that was never taken
	rangeIndex  int    // the part of usable that it is in
}

// NewAllocator takes its own tables from early, and then all that is left. Its error is ErrNoRoom.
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

// Alloc returns a free frame, which now has one reference, or false if there is
// none. It prefers the frame freed last, which the CPU's caches still hold.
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

// allocUnused returns the lowest frame that was never taken. There must be one.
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

// DecRef removes a reference to f, which is in use. After the last, f is free, and Drop reports true.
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

// Total returns how many those are.
func (a *Allocator) Total() page.Count { return a.total }

// FreeCount returns how many of them are free.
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

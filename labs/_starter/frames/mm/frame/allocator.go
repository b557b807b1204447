package frame

import (
	"iter"

	"tidemark/mm/page"
)

// This is the starter code for the frames lab: see labs/frames.md. It keeps its metadata on Go's heap, and searches all the
// frames to find a free one.

// An Allocator knows which frames are free, and keeps a reference count for each frame that is in use. Linux's counterpart is
// the buddy allocator, and xv6's is kalloc.c.
type Allocator struct {
	usable []Range
	slots  []slot // one for each usable frame, in order
	cursor int    // where the search continues
	free   page.Count
}

type slot struct {
	frame Number
	refs  uint16
}

// NewAllocator allocates whatever it needs for itself from boot, and then manages all the remaining
// frames. It fails with ErrNoRoom.
func NewAllocator(boot *BootAllocator) (*Allocator, error) {
	a := &Allocator{usable: boot.Rest(), slots: make([]slot, 0, boot.Top())}
	for _, r := range a.usable {
		for f := r.Start; f < r.End; f++ {
			a.slots = append(a.slots, slot{frame: f})
		}
	}
	a.free = a.Total()
	return a, nil
}

// Alloc returns a free frame, which now has one reference, or false if there is none.
func (a *Allocator) Alloc() (Number, bool) {
	for range a.slots {
		s := &a.slots[a.cursor]
		a.cursor = (a.cursor + 1) % len(a.slots)
		if s.refs == 0 {
			s.refs = 1
			a.free--
			return s.frame, true
		}
	}
	return 0, false
}

func (a *Allocator) slotOf(f Number) *slot {
	var before page.Count
	for _, r := range a.usable {
		if r.Contains(f) {
			return &a.slots[before+page.Count(f-r.Start)]
		}
		before += r.Pages()
	}
	panic("frame: that is not a usable frame")
}

// IncRef adds a reference to f, which is in use. A frame can have up to 65,535.
func (a *Allocator) IncRef(f Number) { a.slotOf(f).refs++ }

// DecRef removes a reference to f, which is in use. If that was the last reference, f becomes free, and DecRef reports true.
func (a *Allocator) DecRef(f Number) bool {
	s := a.slotOf(f)
	s.refs--
	if s.refs == 0 {
		a.free++
	}
	return s.refs == 0
}

// RefCount returns the number of references to f, which is one of the Usable frames. A free frame has none.
func (a *Allocator) RefCount(f Number) int { return int(a.slotOf(f).refs) }

// Usable returns the frames that a manages, in order.
func (a *Allocator) Usable() []Range { return a.usable }

// Total returns the number of frames that a manages.
func (a *Allocator) Total() page.Count { return page.Count(len(a.slots)) }

// FreeCount returns the number of free frames.
func (a *Allocator) FreeCount() page.Count { return a.free }

// InUse yields each frame that has a reference.
func (a *Allocator) InUse() iter.Seq[Number] {
	return func(yield func(Number) bool) {
		for _, s := range a.slots {
			if s.refs > 0 && !yield(s.frame) {
				return
			}
		}
	}
}

// Check reports an error if the allocator's records disagree with each other. mm's checker calls it.
func (a *Allocator) Check() error { return nil }

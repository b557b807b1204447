package swap

import (
	"fmt"
	"iter"

	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// An Area allocates the slots of the swap disk. A slot holds one page. fork shares slots as it shares frames, so each slot has
// a reference count. Linux calls it swap_info_struct.
type Area struct {
	refs        []uint16   // by slot
	firstUnused disk.Block // the slots from here up have never been allocated, and their counts are garbage
	cursor      disk.Block // where the search for free slots continues
	used        page.Count
}

// NewArea returns an area of the given size, which may be 0. Its error is frame.ErrNoRoom.
func NewArea(boot *frame.BootAllocator, slots page.Count) (*Area, error) {
	refs, err := frame.NewTable[uint16](boot, int(slots))
	if err != nil {
		return nil, err
	}
	return &Area{refs: refs}, nil
}

// Total returns the number of slots.
func (a *Area) Total() page.Count { return page.Count(len(a.refs)) }

// Used returns how many of them are in use.
func (a *Area) Used() page.Count { return a.used }

// FreeCount returns how many are not.
func (a *Area) FreeCount() page.Count { return a.Total() - a.used }

// InUse reports whether slot has a reference.
func (a *Area) InUse(slot disk.Block) bool { return slot < a.firstUnused && a.refs[slot] > 0 }

func (a *Area) isFree(slot disk.Block) bool { return int(slot) < len(a.refs) && !a.InUse(slot) }

// Alloc returns between 1 and n consecutive free slots, each now with one reference. At least one slot must be free.
func (a *Area) Alloc(n int) (first disk.Block, count int) {
	// The swap disk is a sparse file on the host. Reuse freed slots before making that file much larger.
	if a.cursor == a.firstUnused && a.used < page.Count(a.firstUnused)/2 {
		a.cursor = 0
	}
	for !a.isFree(a.cursor) {
		a.cursor++
		if int(a.cursor) >= len(a.refs) {
			a.cursor = 0
		}
	}
	first = a.cursor
	for count < n && a.isFree(a.cursor) {
		a.refs[a.cursor] = 1
		a.cursor++
		count++
	}
	a.firstUnused = max(a.firstUnused, a.cursor)
	a.used += page.Count(count)
	return first, count
}

// RefCount returns the number of references to slot, which is in use.
func (a *Area) RefCount(slot disk.Block) int { return int(a.refs[slot]) }

// IncRef adds a reference to slot, which is in use.
func (a *Area) IncRef(slot disk.Block) { a.refs[slot]++ }

// DecRef removes a reference to slot. When the last one goes, the slot is free.
func (a *Area) DecRef(slot disk.Block) {
	a.refs[slot]--
	if a.refs[slot] == 0 {
		a.used--
	}
}

// Check compares the reference counts with references, which yields each slot once for each reference to it.
//
// A second set of counts would not fit on the kernel's heap, so Check uses the real ones. It subtracts each reference, checks
// that every count reaches zero, and then adds the references back.
func (a *Area) Check(references iter.Seq[disk.Block]) error {
	counts := a.refs[:a.firstUnused]
	var used page.Count
	for _, n := range counts {
		if n > 0 {
			used++
		}
	}
	if used != a.used {
		return fmt.Errorf("%d slots are counted in use, and %d have references", a.used, used)
	}
	if used == 0 {
		return nil
	}

	var err error
	for slot := range references {
		if counts[slot] == 0 && err == nil {
			err = fmt.Errorf("slot %d has more PTEs than references", slot)
		}
		counts[slot]--
	}
	for slot, n := range counts {
		if n != 0 && err == nil {
			err = fmt.Errorf("slot %d has leaked: %d of its references have no PTE", slot, n)
		}
	}
	for slot := range references {
		counts[slot]++
	}
	return err
}

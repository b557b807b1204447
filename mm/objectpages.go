package mm

import (
	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
)

// An object keeps its pages in a tree of the same entries that a space has. No CPU walks it, so it needs no TLB.

// frameAt returns the frame that holds o's page at offset, which is below its
// size, and how that was found. The frame is o's, and may be evicted by the next allocation.
func (o *Object) frameAt(offset Addr) (Frame, Service, error) {
	e, err := o.pages.Walk(offset)
	if err != nil {
		return 0, 0, err
	}
	var how Service
	switch {
	case e.Has(pagetable.Present):
		how = FromObject
	case e.Has(pagetable.Swapped):
		how = FromDisk
		err = o.swapIn(offset, e.Slot()) // swapin.go
	case offset < o.diskEnd:
		how = FromDisk
		err = o.readFromBootDisk(offset)
	default:
		how = ZeroFilled
		err = o.addZeros(offset)
	}
	if err != nil {
		return 0, 0, err
	}
	o.mem.frameTable[e.Frame()].touched = true
	return e.Frame(), how, nil
}

// readFromBootDisk reads the page at offset, and with it the missing pages that follow in the same table.
func (o *Object) readFromBootDisk(offset Addr) error {
	const mostPages = disk.MaxRequest / 2
	limit := min(offset.Plus(mostPages), o.diskEnd, pagetable.Level(1).Around(offset).End)
	missing := Range{Start: offset, End: offset + PageSize}
	for missing.End < limit && *o.pages.Lookup(missing.End) == 0 {
		missing.End += PageSize
	}

	block := o.firstBlock + disk.Block(offset/PageSize)
	frames, err := o.mem.readPages(o.bootDisk, block, int(missing.Pages()))
	for i, f := range frames {
		o.keep(offset.Plus(Pages(i)), f)
	}
	return err
}

func (o *Object) addZeros(offset Addr) error {
	f, err := o.mem.allocate()
	if err != nil {
		return err
	}
	o.mem.ram.Clear(f)
	o.keep(offset, f)
	return nil
}

// keep makes the Loose frame f o's page at offset.
func (o *Object) keep(offset Addr, f Frame) {
	o.mem.assign(f, ObjectPage, o.id, offset)
	*o.pages.Lookup(offset) = pagetable.ForFrame(f, 0)
}

// isHole reports whether o's page at offset is zeros that were never touched.
func (o *Object) isHole(offset Addr) bool {
	e := o.pages.Lookup(offset)
	return offset >= o.diskEnd && (e == nil || *e == 0)
}

// isOnBootDisk reports whether the page in f can be read again from a boot disk.
func (m *Memory) isOnBootDisk(f Frame) bool {
	row := &m.frameTable[f]
	return row.use == ObjectPage && m.objects.get(row.owner).unchanged
}

// dropPage empties e, one of o's entries. No space maps its page.
func (o *Object) dropPage(e *Entry) {
	if e.Has(pagetable.Swapped) {
		o.mem.slots.Drop(e.Slot())
	} else {
		o.mem.release(e.Frame())
	}
	*e = 0
}

// shrink cuts o down to size: it frees the pages past that, the tables that led to them, and their charge.
func (o *Object) shrink(size uint64) {
	gone := Range{Start: Addr(size).PageUp(), End: o.pages.Whole().End}
	o.unmapFrom(gone.Start)
	for _, e := range o.pages.Entries(gone) {
		o.dropPage(e)
	}
	if !gone.Empty() {
		o.pages.Prune(gone, gone)
	}
	o.pages.Lower(pagetable.HeightFor(size))
	o.diskEnd = min(o.diskEnd, gone.Start)

	o.account.Refund(o.costAt(o.size).Minus(o.costAt(size)))
	o.size = size
}

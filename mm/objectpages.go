package mm

import (
	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
)

// An object finds its pages with a tree of PTEs, as an address space does. No CPU walks this tree, so the TLB does not matter.

// frameAt returns the frame that holds o's page at offset, and says how the page was found. offset is below o's size. The
// frame belongs to o, and the next allocation may evict it.
func (o *Object) frameAt(offset Addr) (Frame, FaultKind, error) {
	pte, err := o.pages.Walk(offset)
	if err != nil {
		return 0, 0, err
	}
	var how FaultKind
	switch {
	case pte.Has(pagetable.Present):
		how = FromPageCache
	case pte.Has(pagetable.Swapped):
		how = FromDisk
		err = o.swapIn(offset, pte.Slot()) // swapin.go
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
	o.mem.frameTable[pte.Frame()].referenced = true
	return pte.Frame(), how, nil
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
		o.addPage(offset.Plus(Pages(i)), f)
	}
	return err
}

func (o *Object) addZeros(offset Addr) error {
	f, err := o.mem.allocate()
	if err != nil {
		return err
	}
	o.mem.ram.Clear(f)
	o.addPage(offset, f)
	return nil
}

// addPage makes the Unassigned frame f hold o's page at offset.
func (o *Object) addPage(offset Addr, f Frame) {
	o.mem.assign(f, ObjectPage, o.id, offset)
	*o.pages.Lookup(offset) = pagetable.ForFrame(f, 0)
}

// isHole reports whether o's page at offset has never been accessed, and so reads as zeros.
func (o *Object) isHole(offset Addr) bool {
	pte := o.pages.Lookup(offset)
	return offset >= o.diskEnd && (pte == nil || *pte == 0)
}

// isOnBootDisk reports whether the page in f can be read again from a boot disk.
func (m *Memory) isOnBootDisk(f Frame) bool {
	desc := &m.frameTable[f]
	return desc.use == ObjectPage && m.objects.get(desc.owner).clean
}

// freePage frees the frame or swap slot in pte, one of o's PTEs. No address space maps the page.
func (o *Object) freePage(pte *PTE) {
	if pte.Has(pagetable.Swapped) {
		o.mem.slots.DecRef(pte.Slot())
	} else {
		o.mem.decRef(pte.Frame())
	}
	*pte = 0
}

// shrink truncates o to size. It frees the pages beyond that size and their page tables, and uncharges them.
func (o *Object) shrink(size uint64) {
	gone := Range{Start: Addr(size).PageUp(), End: o.pages.Whole().End}
	o.unmapFrom(gone.Start)
	for _, pte := range o.pages.PTEs(gone) {
		o.freePage(pte)
	}
	if !gone.Empty() {
		o.pages.Prune(gone, gone)
	}
	o.pages.Lower(pagetable.HeightFor(size))
	o.diskEnd = min(o.diskEnd, gone.Start)

	o.account.Uncharge(o.costAt(o.size).Minus(o.costAt(size)))
	o.size = size
}

// pagesPerRequest returns how many pages to move to or from a disk at once. In
// a small RAM it is fewer, so that one request does not push out much of the rest.
func (m *Memory) pagesPerRequest() int {
	const shareOfRAM = 32
	n := m.frames.Total() / shareOfRAM
	return int(min(max(n, 1), disk.MaxRequest))
}

// readPages reads from 1 to n blocks, from first on, into new Unassigned frames. Only
// the first is needed: the rest are read ahead if frames can be had and the disk
// does not object. It fails with ErrNoFrames or ErrDisk. The slice is good until the next call.
func (m *Memory) readPages(from disk.Device, first disk.Block, n int) ([]Frame, error) {
	frames := m.incoming[:0]
	for range min(n, m.pagesPerRequest()) {
		f, err := m.allocate()
		if err != nil {
			break
		}
		frames = append(frames, f)
	}
	if len(frames) == 0 {
		return nil, ErrNoFrames
	}

	err := from.Read(first, frames)
	if err != nil && len(frames) > 1 { // the bad block may be one that nobody needs
		for _, f := range frames[1:] {
			m.decRef(f)
		}
		frames = frames[:1]
		err = from.Read(first, frames)
	}
	if err != nil {
		m.decRef(frames[0])
		m.counts.ReadErrors++
		return nil, ErrDisk
	}
	return frames, nil
}

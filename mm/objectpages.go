package mm

import (
	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
)

// An object finds its pages with a tree of PTEs, as an address space does. No CPU walks this tree, so the TLB does not matter.

// frameAt returns the frame that holds o's page at offset, and says how the page was found. offset is below o's size. The
// frame belongs to o, and the next allocation may evict it. If the page is on a disk, frameAt starts the read, and fails with ErrWait.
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
	o.mem.frameTable[pte.Frame()].flags |= referenced
	return pte.Frame(), how, nil
}

// readFromBootDisk starts reading the page at offset, and with it the missing pages that follow in the same table.
func (o *Object) readFromBootDisk(offset Addr) error {
	limit := min(offset.Plus(o.pagesToRead(offset)), o.diskEnd, pagetable.Level(1).Around(offset).End)
	missing := Range{Start: offset, End: offset + PageSize}
	for missing.End < limit && *o.pages.Lookup(missing.End) == 0 {
		missing.End += PageSize
	}

	o.nextRead = Range{Start: missing.End, End: missing.End.Plus(min(4*missing.Pages(), disk.MaxRequest))}
	block := o.firstBlock + disk.Block(offset/PageSize)
	return o.mem.startRead(o.bootDisk, block, int(missing.Pages()), readTarget{object: o, page: offset})
}

// pagesToRead returns how far to read ahead from offset. Boot disks mostly hold programs, which soon use the nearby pages. For
// other files, the amount starts small, and grows while the reads are sequential.
func (o *Object) pagesToRead(offset Addr) Pages {
	switch {
	case o.store == nil:
		return disk.MaxRequest / 2
	case offset == o.nextRead.Start:
		return max(o.nextRead.Pages(), 4)
	}
	return 1
}

// finishBootDiskRead makes f, which has just been read, hold o's page at offset. The file may have been resized or freed meanwhile.
func (o *Object) finishBootDiskRead(offset Addr, f Frame) {
	if offset >= o.diskEnd {
		return
	}
	if pte := o.pages.Lookup(offset); pte != nil && *pte == 0 {
		o.addPage(offset, f)
	}
}

func (o *Object) addZeros(offset Addr) error {
	f, err := o.mem.allocate()
	if err != nil {
		return err
	}
	o.mem.ram.Clear(f)
	o.filled++
	o.addPage(offset, f)
	return nil
}

// addPage makes the Unassigned frame f hold o's page at offset.
func (o *Object) addPage(offset Addr, f Frame) {
	o.mem.assign(f, ObjectPage, o.id, offset)
	*o.pages.Lookup(offset) = pagetable.ForFrame(f, 0)
	if o.store != nil {
		o.mem.frameTable[f].flags |= stored
	}
}

// isHole reports whether o's page at offset has never been accessed, and so reads as zeros.
func (o *Object) isHole(offset Addr) bool {
	pte := o.pages.Lookup(offset)
	return offset >= o.diskEnd && (pte == nil || *pte == 0)
}

// isOnBootDisk reports whether the page in f can be read again from a boot disk.
func (m *Memory) isOnBootDisk(f Frame) bool {
	desc := &m.frameTable[f]
	return desc.use == ObjectPage && m.objects.get(desc.owner).clean && !m.needsWriteBack(f)
}

// freePage frees the frame or swap slot in pte, which is o's PTE for offset. No address space maps the page.
func (o *Object) freePage(offset Addr, pte *PTE) {
	if offset >= o.diskEnd {
		o.filled--
	}
	if pte.Has(pagetable.Swapped) {
		o.mem.slots.DecRef(pte.Slot())
	} else {
		o.clearState(pte.Frame(), dirty|writingBack)
		o.mem.decRef(pte.Frame())
	}
	*pte = 0
}

// shrink truncates o to size. It frees the pages beyond that size and their page tables, and uncharges them.
func (o *Object) shrink(size uint64) {
	gone := Range{Start: Addr(size).PageUp(), End: o.pages.Whole().End}
	o.unmapFrom(gone.Start)
	for offset, pte := range o.pages.PTEs(gone) {
		o.freePage(offset, pte)
	}
	if !gone.Empty() {
		o.pages.Prune(gone, gone)
	}
	o.pages.Lower(pagetable.HeightFor(size))
	o.diskEnd = min(o.diskEnd, gone.Start)

	o.account.Uncharge(o.costAt(o.size).Minus(o.costAt(size)))
	o.size = size
}

// isOnDisk reports whether an access to o's page at offset would have to read a disk.
func (o *Object) isOnDisk(offset Addr) bool {
	if uint64(offset) >= o.size {
		return false
	}
	if pte := o.pages.Lookup(offset); pte != nil && *pte != 0 {
		return pte.Has(pagetable.Swapped)
	}
	return offset < o.diskEnd
}

// Prefetch looks for the first page in the size bytes at offset that is on a disk, and starts reading it.
// It returns how many of the bytes come before that page, and the Wait. If there is no such page, the Wait is Done.
func (o *Object) Prefetch(offset uint64, size int) (ready int, w Wait) {
	m := o.mem
	m.mu.Lock()
	defer m.mu.Unlock()
	if offset >= o.size || o.diskEnd == 0 && m.slots.Used() == 0 {
		return size, Wait{}
	}
	start := Addr(offset)
	for page := start.PageDown(); page < start+Addr(size); page += PageSize {
		if !o.isOnDisk(page) {
			continue
		}
		if _, _, err := o.frameAt(page); err == ErrWait { // any other error will happen again when the page is used
			return int(max(page, start) - start), m.wait
		}
	}
	return size, Wait{}
}

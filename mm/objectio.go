package mm

import (
	"tidemark/abi"
	"tidemark/mm/pagetable"
)

// ReadAt copies o's bytes at offset into p, and returns how many there were.
func (o *Object) ReadAt(p []byte, offset uint64) (int, error) {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()

	available := o.size - min(offset, o.size)
	p = p[:min(uint64(len(p)), available)]
	n := 0
	for n < len(p) {
		from, err := o.bytesToRead(Addr(offset) + Addr(n))
		if err != nil {
			return n, err
		}
		n += copy(p[n:], from)
	}
	return n, nil
}

// WriteAt copies p into o at offset, growing o if necessary, and returns how many bytes it copied.
func (o *Object) WriteAt(p []byte, offset uint64) (int, error) {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	return o.write(len(p), offset, func(to []byte, done int) int { return copy(to, p[done:]) })
}

// write is WriteAt for size bytes, which fill supplies a piece at a time. It stops early if fill supplies none.
func (o *Object) write(size int, offset uint64, fill func(to []byte, done int) int) (int, error) {
	if size == 0 {
		return 0, nil
	}
	if err := o.prepareToWrite(); err != nil {
		return 0, err
	}
	sizeIfCutShort := o.size
	if end := offset + uint64(size); end > o.size {
		if err := o.resize(end); err != nil {
			return 0, err
		}
	}
	n := 0
	for n < size {
		to, err := o.bytesToWrite(Addr(offset) + Addr(n))
		filled := 0
		if err == nil {
			filled = fill(to[:min(len(to), size-n)], n)
		}
		if filled == 0 {
			o.shrink(sizeIfCutShort)
			return n, err
		}
		n += filled
		sizeIfCutShort = max(sizeIfCutShort, offset+uint64(n))
	}
	return n, nil
}

// frameNow is frameAt for a caller that cannot sleep. Its errors are those of read and write.
func (o *Object) frameNow(offset Addr) (f Frame, err error) {
	err = o.mem.synchronously(func() (err error) {
		f, _, err = o.frameAt(offset.PageDown())
		return err
	})
	if err == ErrDisk {
		return 0, abi.EIO
	}
	if err != nil {
		return 0, abi.ENOSPC
	}
	return f, nil
}

// bytesToWrite returns o's bytes from offset to the end of that page. The slice is valid until the next frame is allocated.
func (o *Object) bytesToWrite(offset Addr) ([]byte, error) {
	f, err := o.frameNow(offset)
	if err != nil {
		return nil, err
	}
	if err := o.mem.beforeWrite(f); err != nil {
		return nil, err
	}
	return o.mem.ram.Bytes(f)[offset.PageOffset():], nil
}

// bytesToRead is the same for a caller that only reads the bytes. It allocates no frame for a hole.
func (o *Object) bytesToRead(offset Addr) ([]byte, error) {
	if o.isHole(offset.PageDown()) {
		return o.mem.ram.Bytes(o.mem.zeroPage)[offset.PageOffset():], nil
	}
	f, err := o.frameNow(offset)
	if err != nil {
		return nil, err
	}
	return o.mem.ram.Bytes(f)[offset.PageOffset():], nil
}

// Resize sets o's size. Bytes that it gains are zeros.
func (o *Object) Resize(size uint64) error {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()

	if size == o.size {
		return nil
	}
	if size > 0 {
		if err := o.prepareToWrite(); err != nil {
			return err
		}
	}
	return o.resize(size)
}

func (o *Object) resize(size uint64) error {
	if size > MaxObjectSize {
		return abi.EFBIG
	}
	cost := o.costAt(size).Minus(o.costAt(o.size))
	if !o.withinLimits(cost) {
		return abi.ENOSPC
	}

	// Beyond the smaller size, the last page may hold old bytes, or bytes that were stored through a mapping.
	end := Addr(min(size, o.size))
	if end.PageOffset() != 0 && !o.isHole(end.PageDown()) {
		get := o.bytesToWrite
		if o.store != nil { // the file system clears the tail on the disk, so the page need not become dirty
			get = o.bytesToRead
		}
		tail, err := get(end)
		if err != nil {
			return err
		}
		clear(tail)
	}

	if size < o.size {
		o.shrink(size)
		return nil
	}
	if o.pages.Raise(pagetable.HeightFor(size)) != nil {
		o.shrink(o.size) // to free the tables that were added
		return abi.ENOSPC
	}
	o.account.Charge(cost)
	o.size = size
	return nil
}

// PunchHole sets o's bytes from start up to end to zero, and frees the whole pages among them. The size and
// the charge do not change.
func (o *Object) PunchHole(start, end uint64) error {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	return o.punchHole(Addr(start), Addr(end))
}

func (o *Object) punchHole(start, end Addr) error {
	if o.store != nil {
		return abi.EOPNOTSUPP
	}
	if err := o.prepareToWrite(); err != nil {
		return err
	}
	end = min(end, Addr(o.size).PageUp())
	if start >= end {
		return nil
	}

	// A missing page below diskEnd would be read from the boot disk again. So those pages must be kept, and cleared.
	whole := Range{Start: max(start.PageUp(), o.diskEnd), End: end.PageDown()}
	if whole.Empty() {
		return o.clearBytes(start, end)
	}
	for offset, pte := range o.pages.PTEs(whole) {
		if pte.Has(pagetable.Present) {
			o.mem.unmapEverywhere(pte.Frame())
		}
		o.freePage(offset, pte)
	}
	if err := o.clearBytes(start, whole.Start); err != nil {
		return err
	}
	return o.clearBytes(whole.End, end)
}

func (o *Object) clearBytes(start, end Addr) error {
	for start < end {
		next := min(start.PageDown()+PageSize, end)
		if !o.isHole(start.PageDown()) {
			rest, err := o.bytesToWrite(start)
			if err != nil {
				return err
			}
			clear(rest[:next-start])
		}
		start = next
	}
	return nil
}

// FilledPages returns how many of o's pages are not holes. It is for files that have no Store.
func (o *Object) FilledPages() Pages {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	return Pages(o.diskEnd/PageSize) + o.filled
}

// NextData returns the offset of o's first page at or after from that is not a hole, or o's size if there is none.
// If wantHole is set, it looks for a hole instead. It is for files that have no Store.
func (o *Object) NextData(from uint64, wantHole bool) uint64 {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	next := Addr(from).PageDown()
	if next < o.diskEnd && !wantHole {
		return from
	}
	next = max(next, o.diskEnd)
	for offset := range o.pages.PTEs(Range{Start: next, End: max(next, Addr(o.size).PageUp())}) {
		if !wantHole {
			return max(uint64(offset), from)
		}
		if offset != next {
			break
		}
		next += PageSize
	}
	if !wantHole {
		return o.size
	}
	return min(max(uint64(next), from), o.size)
}

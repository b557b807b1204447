package mm

import "tidemark/abi"

// page returns the frame that holds o's page at offset, bringing it in if need be.
func (o *Object) page(offset Addr) (Frame, Service, error) {
	m := o.mem
	e, err := o.tree.walk(offset)
	if err != nil {
		return 0, 0, err
	}
	how := FromDisk
	switch {
	case e.has(present):
		how = FromObject
	case e.has(swapped):
		slot := e.slot()
		if err = o.readPages(m.swap.disk, slot, offset, 1); err == nil {
			m.swap.drop(slot)
			m.counts.SwapIns++
		}
	case offset < o.sourceEnd:
		// Read on through the missing pages that share this one's table.
		n := 1
		for a := offset + PageSize; n < batchSize/2 && a < o.sourceEnd && level(0).index(a) != 0 && *o.tree.lookup(a) == 0; a += PageSize {
			n++
		}
		err = o.readPages(o.source, o.firstBlock+Block(offset/PageSize), offset, n)
	default:
		var f Frame
		if f, err = m.allocateZeroed(); err == nil {
			o.adopt(offset, f)
		}
		how = ZeroFilled
	}
	if err != nil {
		return 0, 0, err
	}
	m.frames.info[e.frame()].fresh = true
	return e.frame(), how, nil
}

func (o *Object) readPages(disk Disk, first Block, offset Addr, n int) error {
	run, err := o.mem.readRun(disk, first, n)
	for i, f := range run {
		o.adopt(offset+Addr(i)*PageSize, f)
	}
	return err
}

func (o *Object) adopt(offset Addr, f Frame) {
	o.mem.assign(f, objectPage, o.id, offset)
	*o.tree.lookup(offset) = frameEntry(f, present)
}

// isHole reports whether o's page at offset is zeros that were never touched.
func (o *Object) isHole(offset Addr) bool {
	e := o.tree.lookup(offset)
	return offset >= o.sourceEnd && (e == nil || *e == 0)
}

// ReadAt copies o's bytes at offset into p, and returns how many there were.
func (o *Object) ReadAt(p []byte, offset uint64) (n int, err error) {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	p = p[:min(uint64(len(p)), o.size-min(offset, o.size))]
	for n < len(p) {
		at, f := Addr(offset)+Addr(n), o.mem.zero
		if !o.isHole(at.PageDown()) {
			if f, _, err = o.page(at.PageDown()); err != nil {
				return n, fileError(err)
			}
		}
		n += copy(p[n:], o.mem.bytes(f)[at.PageOffset():])
	}
	return n, nil
}

// WriteAt copies p into o at offset, growing o if need be, and returns how far it got.
func (o *Object) WriteAt(p []byte, offset uint64) (n int, err error) {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	if len(p) == 0 {
		return 0, nil
	}
	if err := o.own(); err != nil {
		return 0, err
	}
	oldSize := o.size
	if end := offset + uint64(len(p)); end > o.size {
		if err := o.resize(end); err != nil {
			return 0, err
		}
	}
	for n < len(p) {
		at := Addr(offset) + Addr(n)
		f, _, err := o.page(at.PageDown())
		if err != nil {
			if n > 0 {
				oldSize = max(oldSize, uint64(at))
			}
			o.shrink(oldSize)
			return n, fileError(err)
		}
		n += copy(o.mem.bytes(f)[at.PageOffset():], p[n:])
	}
	return n, nil
}

func fileError(err error) error {
	if err == ErrDisk {
		return abi.EIO
	}
	return abi.ENOSPC
}

// Resize sets o's size. Bytes that it gains are zeros.
func (o *Object) Resize(size uint64) error {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	if size == o.size {
		return nil
	}
	if size > 0 {
		if err := o.own(); err != nil {
			return err
		}
	}
	return o.resize(size)
}

func (o *Object) resize(size uint64) error {
	if size > MaxObjectSize {
		return abi.EFBIG
	}
	need := o.costAt(size).minus(o.costAt(o.size))
	if !o.affords(need) {
		return abi.ENOSPC
	}
	// Past the smaller size, the last page may hold old bytes or a mapping's scribbles.
	if end := Addr(min(size, o.size)); end.PageOffset() != 0 && !o.isHole(end.PageDown()) {
		f, _, err := o.page(end.PageDown())
		if err != nil {
			return fileError(err)
		}
		clear(o.mem.bytes(f)[end.PageOffset():])
	}
	if size < o.size {
		o.shrink(size)
		return nil
	}
	for t := &o.tree; t.height < heightFor(size); t.height++ {
		if t.root != 0 {
			// The root may be a page, which eviction could move while we allocate.
			var above Entry
			if t.addTable(&above, t.height+1, 0) != nil {
				o.cut(o.size)
				return abi.ENOSPC
			}
			o.mem.table(above.frame())[0], t.root = t.root, above
		}
	}
	o.account(need)
	o.size = size
	return nil
}

func (o *Object) shrink(size uint64) {
	o.account(o.costAt(size).minus(o.costAt(o.size)))
	o.cut(size)
	o.size = size
}

// cut drops o's pages past size, from o and from every view of it, and the tables that led to them.
func (o *Object) cut(size uint64) {
	m, t := o.mem, &o.tree
	gone := Range{Addr(size).PageUp(), t.height.span()}
	for _, g := range o.views {
		if end := g.offsetOf(g.End); end > gone.Start {
			g.space.unmapPages(Range{g.End - (end - max(gone.Start, g.offset)), g.End})
		}
	}
	if gone.Start < gone.End {
		t.each(gone, func(_ Addr, e *Entry) {
			if e.has(swapped) {
				m.swap.drop(e.slot())
			} else {
				m.release(e.frame())
			}
			*e = 0
		})
		t.prune(gone, gone)
	}
	for ; t.height > heightFor(size); t.height-- {
		if above := t.root; above != 0 {
			t.root = m.table(above.frame())[0]
			m.release(above.frame())
		}
	}
	o.sourceEnd = min(o.sourceEnd, gone.Start)
}

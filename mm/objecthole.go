package mm

import "tidemark/mm/pagetable"

// Punch makes o's bytes from start up to end zeros, and frees the whole pages among them. Its size and its charge stay.
func (o *Object) Punch(start, end uint64) error {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	return o.punch(Addr(start), Addr(end))
}

func (o *Object) punch(start, end Addr) error {
	if err := o.prepareToChange(); err != nil {
		return err
	}
	end = min(end, Addr(o.size).PageUp())
	if start >= end {
		return nil
	}

	// A missing page below diskEnd means the boot disk's, so those must be kept, and cleared.
	whole := Range{Start: max(start.PageUp(), o.diskEnd), End: end.PageDown()}
	if whole.Empty() {
		return o.clearBytes(start, end)
	}
	for _, e := range o.pages.Entries(whole) {
		if e.Has(pagetable.Present) {
			o.mem.unmapEverywhere(e.Frame())
		}
		o.dropPage(e)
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
			rest, err := o.bytesAt(start)
			if err != nil {
				return err
			}
			clear(rest[:next-start])
		}
		start = next
	}
	return nil
}

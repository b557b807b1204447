package mm

// take returns a free frame, now loose with one reference, or false if there
// is none. It prefers the frame freed last, which the caches still hold, and
// otherwise takes the lowest untouched one.
func (a *allocator) take() (Frame, bool) {
	// lab:frames take
	f := a.freed
	switch {
	case f != 0:
		a.freed = Frame(a.info[f].page)
	case len(a.untouched) > 0:
		r := &a.untouched[0]
		f = r.Start
		if r.Start++; r.Start == r.End {
			a.untouched = a.untouched[1:]
		}
	default:
		return 0, false
	}
	a.info[f] = frameInfo{refs: 1, use: loose}
	a.free--
	return f, true
	// lab:end
}

// hold adds a reference to f, which is in use.
func (a *allocator) hold(f Frame) {
	// lab:frames hold
	a.info[f].refs++
	// lab:end
}

// drop removes a reference to f. If it was the last, f joins the freed list
// with use free, and drop reports true.
func (a *allocator) drop(f Frame) bool {
	// lab:frames drop
	info := &a.info[f]
	if info.refs--; info.refs > 0 {
		return false
	}
	*info = frameInfo{use: free, page: Addr(a.freed)}
	a.freed = f
	a.free++
	return true
	// lab:end
}

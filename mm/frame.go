package mm

// A Frame is a page of physical memory, named by its address over PageSize. Frame 0 means none.
type Frame uint32

// Addr returns f's physical address.
func (f Frame) Addr() uint64 { return uint64(f) * PageSize }

// A FrameRange is the frames from Start up to, and not including, End.
type FrameRange struct{ Start, End Frame }

// A use is what a frame holds.
type use uint8

const (
	free        use = iota
	loose           // allocated, and not yet given a job
	pageTable       // never evicted
	privatePage     // mapped at page in one space, or in several since a fork
	objectPage      // at offset page in an Object
)

// frameInfo is what we know of one frame. With owner and page, eviction finds the entries that lead to it.
type frameInfo struct {
	refs  uint16 // entries that hold it; a region's view of an objectPage is not counted
	use   use
	fresh bool // touched in a way that no entry's accessed bit shows
	owner ID   // the object, or the space that last mapped it
	page  Addr // while free, the next free frame instead
}

// allocator hands out frames. Those that were never used are kept as ranges,
// so that setting up costs the same whatever the size of RAM.
type allocator struct {
	info      []frameInfo  // by frame; a row holds garbage until its frame is first taken
	usable    []FrameRange // all that we manage
	untouched []FrameRange // the part of usable that was never taken; no range is empty
	freed     Frame        // the head of a list of the frames that came back
	total     Pages
	free      Pages // untouched and freed together
}

func (a *allocator) init(info []frameInfo, usable []FrameRange) {
	*a = allocator{info: info, usable: usable, untouched: append([]FrameRange(nil), usable...)}
	for _, r := range usable {
		a.total += Pages(r.End - r.Start)
	}
	a.free = a.total
}

// taken reports whether f, a usable frame, was ever handed out, so that its row means something.
func (a *allocator) taken(f Frame) bool { return len(a.untouched) == 0 || f < a.untouched[0].Start }

// allocate returns a loose frame with whatever was in it, evicting pages if it must.
func (m *Memory) allocate() (Frame, error) {
	if m.sabotage != nil && m.sabotage() {
		return 0, ErrNoFrames
	}
	if m.frames.free == 0 && !m.reclaim() {
		return 0, ErrNoFrames
	}
	f, ok := m.frames.take()
	if !ok {
		return 0, ErrNoFrames
	}
	return f, nil
}

// allocateZeroed is allocate for a frame that must show nothing of its last user.
func (m *Memory) allocateZeroed() (Frame, error) {
	f, err := m.allocate()
	if err == nil {
		clear(m.bytes(f)[:])
	}
	return f, err
}

// assign gives a loose frame its job.
func (m *Memory) assign(f Frame, u use, owner ID, page Addr) {
	m.frames.info[f] = frameInfo{refs: 1, use: u, owner: owner, page: page}
	m.trace(Event{Kind: ChangeFrame, Space: owner, A: uint64(f), B: uint64(u), C: uint64(page)})
}

// release drops one reference to f.
func (m *Memory) release(f Frame) {
	if m.frames.drop(f) {
		m.trace(Event{Kind: ChangeFrame, A: uint64(f)})
	}
}

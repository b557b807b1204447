package mm

// A Kind is what a region is for.
type Kind uint8

// The kinds of region.
const (
	Plain Kind = iota // from mmap, or a program's segment
	Heap
	Stack
	Segment // System V shared memory
)

// A region is a run of pages that are alike. It is a promise, and holds no memory itself.
type region struct {
	Range
	traits
	offset Addr // of Start, in object

	space      *Space
	prev, next *region
	viewIndex  int // in object.views
}

// traits are what the pages of a region have in common.
type traits struct {
	object   *Object // where the contents come from; nil for zeros
	perm     Perm
	kind     Kind
	shared   bool // writes go to object, and not to a private copy
	readOnly bool // mprotect may not add Write
	charged  bool // it may hold private pages, and has paid for them all
	live     bool // it may have entries, and has paid for their tables
}

// isData reports whether Linux counts such a region in VmData.
func (t *traits) isData() bool { return t.perm&Write != 0 && !t.shared && t.kind != Stack }

// permit sets the permissions, and marks what they oblige the region to pay for.
func (t *traits) permit(perm Perm) {
	t.perm = perm
	t.live = t.live || perm != 0
	t.charged = t.charged || perm&Write != 0 && !t.shared
}

// costOf returns what the pages r would cost with these traits, with no live neighbour inside vacant.
func (t *traits) costOf(r, vacant Range) (c cost) {
	if t.charged {
		c.pages = r.Pages()
	}
	if t.live && !oneTable(vacant.Start-1, r.End-1) { // or else the neighbour below has paid for it
		c.tables = tablesFor(r, vacant)
	}
	return c
}

// offsetOf returns the offset in the object that address a shows.
func (g *region) offsetOf(a Addr) Addr { return g.offset + (a - g.Start) }

// joins reports whether next carries on where g stops, so that the two could be one.
func (g *region) joins(next *region) bool {
	return g.End == next.Start && g.traits == next.traits && (g.object == nil || g.offsetOf(g.End) == next.offset)
}

// entryFor returns the entry with which g may map f. A private region may write only to a frame that is its alone.
func (g *region) entryFor(f Frame) Entry {
	e := frameEntry(f, present)
	if g.perm != 0 {
		e |= user
	}
	if g.perm&Exec == 0 {
		e |= noExec
	}
	if m := g.space.mem; g.perm&Write != 0 && (g.shared || m.isPrivate(f) && m.frames.info[f].refs == 1) {
		e |= writable
	}
	return e
}

// isPrivate reports whether entries that map f count as references to it.
func (m *Memory) isPrivate(f Frame) bool { return f != m.zero && m.frames.info[f].use == privatePage }

package mm

import "fmt"

// An Inconsistency is a place where the books disagree with the page tables and regions.
type Inconsistency struct {
	Space   *Space // nil if no one space is at fault
	Addr    Addr
	Problem string
}

func (e *Inconsistency) Error() string {
	if e.Space == nil {
		return e.Problem
	}
	return fmt.Sprintf("address %#x: %s", e.Addr, e.Problem)
}

// checker recounts everything from the page tables and regions. A second set of
// counts for a large RAM would not fit on the kernel's heap, so it borrows the
// real ones: it subtracts one for each reference that it finds, sees that all
// have come to zero, and then adds them back.
type checker struct {
	*Memory
	step  uint16 // what a reference adds to its count: -1, then +1
	first *Inconsistency
}

// Check recomputes what the allocator, the reference counts, the swap map and
// the ledger claim. It returns the first *Inconsistency that it finds, or nil.
func (m *Memory) Check() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	c := checker{Memory: m, step: ^uint16(0)}
	c.visitAll()
	c.checkCounts()
	c.step = 1
	c.visitAll()
	c.checkFreeSpace()
	if c.first != nil {
		return c.first
	}
	return nil
}

func (c *checker) fail(s *Space, a Addr, format string, args ...any) {
	if c.first == nil {
		c.first = &Inconsistency{s, a, fmt.Sprintf(format, args...)}
	}
}

func (c *checker) visitAll() {
	var promised cost
	var files Pages
	var regions int
	for _, s := range c.spaces.items {
		if s != nil {
			c.visitSpace(s)
			promised, regions = promised.plus(s.charged), regions+s.regions.count
		}
	}
	for _, o := range c.objects.items {
		if o == nil {
			continue
		}
		c.visitObject(o)
		if promised = promised.plus(o.costAt(o.size)); o.isFile {
			files += o.costAt(o.size).total()
		}
	}
	if l := &c.commit; promised != l.promised || files != l.files {
		c.fail(nil, 0, "the ledger has %+v promised and %d pages in files, but spaces and objects add up to %+v and %d", l.promised, l.files, promised, files)
	}
	if regions != c.regions.inUse {
		c.fail(nil, 0, "%d regions are counted, but the spaces have %d", c.regions.inUse, regions)
	}
}

func (c *checker) visitSpace(s *Space) {
	want, size, data := cost{tables: 1}, Pages(0), Pages(0)
	lastTable := [topLevel]Addr{1: 1, 2: 1, 3: 1} // at each level, the base of the last table counted
	for g := s.regions.head.next; g != &s.regions.tail; g = g.next {
		if g.Start >= g.End || g.Start < g.prev.End || (g.Start|g.End).PageOffset() != 0 || s.regions.at(g.Start) != g {
			c.fail(s, g.Start, "the region that ends at %#x is empty, unaligned or out of order", g.End)
		}
		if t := g.traits; t.perm != 0 && !t.live || t.perm&Write != 0 && !t.shared && !t.charged {
			c.fail(s, g.Start, "the region allows %v without having paid for it", g.perm)
		}
		if size += g.Pages(); g.isData() {
			data += g.Pages()
		}
		if g.charged {
			want.pages += g.Pages()
		}
		for l := level(1); l < topLevel && g.live; l++ {
			first, last := g.Start&^(l.span()-1), (g.End-1)&^(l.span()-1)
			if want.tables += Pages((last - first) / l.span()); first != lastTable[l] {
				want.tables++
			}
			lastTable[l] = last
		}
	}
	if want != s.charged || size != s.size || data != s.data {
		c.fail(s, s.brk, "the space is charged %+v for %d pages (%d of data), but its regions cost %+v for %d (%d)", s.charged, s.size, s.data, want, size, data)
	}
	if tables := c.visitTables(s, s.tree.root, topLevel, 0); tables > want.tables {
		c.fail(s, 0, "the space has %d page tables, and has paid for %d", tables, want.tables)
	}
	var resident Pages
	s.tree.each(Range{0, UserTop}, func(a Addr, e *Entry) {
		if c.visitEntry(s, a, *e); e.has(present) {
			resident++
		}
	})
	if resident != s.resident || s.stale != 0 {
		c.fail(s, 0, "%d pages are present, but resident is %d and %d changes await a flush", resident, s.resident, s.stale)
	}
}

// visitTables counts the tables at and below e.
func (c *checker) visitTables(s *Space, e Entry, l level, base Addr) (n Pages) {
	if l == 0 || e == 0 || !c.countFrame(s, base, e.frame(), pageTable) {
		return 0
	}
	for i, below := range c.table(e.frame()) {
		if a := base + Addr(i)*(l-1).span(); l > 1 && below != 0 && a < UserTop {
			n += c.visitTables(s, below, l-1, a)
		}
	}
	return n + 1
}

func (c *checker) visitEntry(s *Space, a Addr, e Entry) {
	g, f := s.regions.at(a), e.frame()
	switch {
	case g == nil || !g.live:
		c.fail(s, a, "an entry, %#x, is outside any region that may have one", e)
	case e.has(swapped):
		c.countSlot(s, a, e)
		if !g.charged {
			c.fail(s, a, "a swapped page is in a region that has not paid for it")
		}
	case e&(user|noExec) != g.entryFor(f)&(user|noExec) || e.has(writable) && g.perm&Write == 0:
		c.fail(s, a, "the entry %#x does not match its region's %v", e, g.perm)
	case f == c.zero || c.valid(f) && c.frames.info[f].use == objectPage:
		if e.has(writable) && !g.shared {
			c.fail(s, a, "a private region can write to frame %#x, which is not its own", f)
		}
		if info := c.frames.info[f]; f != c.zero && (g.object == nil || info.owner != g.object.id || info.page != g.offsetOf(a)) {
			c.fail(s, a, "frame %#x is some other page of some object", f)
		}
	case c.countFrame(s, a, f, privatePage):
		if !g.charged || c.frames.info[f].page != a {
			c.fail(s, a, "private frame %#x is unpaid for, or recorded as page %#x", f, c.frames.info[f].page)
		}
		if e.has(writable) && c.otherMapper(s, a, f) {
			c.fail(s, a, "frame %#x is writable, and another process maps it", f)
		}
	}
}

func (c *checker) otherMapper(s *Space, a Addr, f Frame) bool {
	// While the counts are borrowed, only a first or last reference shows the true one.
	if refs := c.frames.info[f].refs; c.step == 1 && refs == 1 || c.step != 1 && refs == 0 {
		return false
	}
	for _, other := range c.spaces.items {
		if other != nil && other != s {
			if e := other.tree.lookup(a); e != nil && e.has(present) && e.frame() == f {
				return true
			}
		}
	}
	return false
}

func (c *checker) visitObject(o *Object) {
	if tables := c.visitTables(nil, o.tree.root, o.tree.height, 0); tables > objectCost(o.size).tables {
		c.fail(nil, 0, "an object of %d bytes has %d tables", o.size, tables)
	}
	o.tree.each(Range{0, o.tree.height.span()}, func(a Addr, e *Entry) {
		if uint64(a) >= o.size {
			c.fail(nil, a, "an object of %d bytes has a page at offset %#x", o.size, a)
		}
		if e.has(swapped) {
			c.countSlot(nil, a, *e)
		} else if f := e.frame(); c.countFrame(nil, a, f, objectPage) && (c.frames.info[f].owner != o.id || c.frames.info[f].page != a) {
			c.fail(nil, a, "frame %#x is at offset %#x of an object, and recorded as somewhere else", f, a)
		}
	})
}

func (c *checker) valid(f Frame) bool {
	for _, r := range c.frames.usable {
		if r.Start <= f && f < r.End {
			return c.frames.taken(f)
		}
	}
	return false
}

func (c *checker) countFrame(s *Space, a Addr, f Frame, want use) bool {
	if !c.valid(f) || c.frames.info[f].use != want {
		c.fail(s, a, "an entry holds frame %#x, which is free or has another use", f)
		return false
	}
	if refs := &c.frames.info[f].refs; c.step != 1 && *refs == 0 {
		c.fail(s, a, "frame %#x has more entries than references", f)
	}
	c.frames.info[f].refs += c.step
	return true
}

func (c *checker) countSlot(s *Space, a Addr, e Entry) {
	if e.slot() >= c.swap.cleared {
		c.fail(s, a, "an entry holds slot %d, which was never handed out", e.slot())
		return
	}
	if c.step != 1 && c.swap.refs[e.slot()] == 0 {
		c.fail(s, a, "slot %d has more entries than references", e.slot())
	}
	c.swap.refs[e.slot()] += slotRefs(c.step)
}

// checkCounts runs when every reference has been subtracted, so whatever is left has leaked.
func (c *checker) checkCounts() {
	for _, r := range c.frames.usable {
		for f := r.Start; f < r.End && c.frames.taken(f); f++ {
			if info := c.frames.info[f]; info.refs != 0 {
				var s *Space
				if info.use == privatePage {
					s = c.spaces.get(info.owner)
				}
				c.fail(s, info.page, "frame %#x, last at %#x, has leaked: %d of its references have no entry", f, info.page, info.refs)
			}
		}
	}
	for slot, refs := range c.swap.refs[:c.swap.cleared] {
		if refs != 0 {
			c.fail(nil, 0, "slot %d has leaked: %d of its references have no entry", slot, refs)
		}
	}
}

func (c *checker) checkFreeSpace() {
	var listed, unused, slots Pages
	for _, r := range c.frames.untouched {
		listed += Pages(r.End - r.Start)
	}
	unused = listed
	for f := c.frames.freed; f != 0 && listed <= c.frames.total; f, listed = Frame(c.frames.info[f].page), listed+1 {
		if !c.valid(f) || c.frames.info[f].use != free {
			c.fail(nil, 0, "frame %#x is on the free list, and is not free", f)
			return
		}
	}
	for _, r := range c.frames.usable {
		for f := r.Start; f < r.End && c.frames.taken(f); f++ {
			if c.frames.info[f].refs == 0 {
				unused++
			}
		}
	}
	if listed != c.frames.free || unused != c.frames.free {
		c.fail(nil, 0, "%d frames are counted free, %d are listed and %d have no references", c.frames.free, listed, unused)
	}
	for _, refs := range c.swap.refs[:c.swap.cleared] {
		slots += Pages(min(refs, 1))
	}
	if slots != c.swap.used {
		c.fail(nil, 0, "%d slots are counted in use, and %d have references", c.swap.used, slots)
	}
}

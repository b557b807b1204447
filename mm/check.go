package mm

import (
	"fmt"

	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
)

// The checker recounts everything from the page tables and the regions. This
// file checks the machine's totals, and checkspace.go one address space.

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

// problem returns an Inconsistency at addr in s, which may be nil.
func problem(s *Space, addr Addr, format string, args ...any) error {
	return &Inconsistency{Space: s, Addr: addr, Problem: fmt.Sprintf(format, args...)}
}

// Check recomputes what the allocator, the reference counts, the swap area and
// the ledger claim. It returns the first disagreement that it finds, or nil.
func (m *Memory) Check() error {
	m.mu.Lock()
	defer m.mu.Unlock()

	for f := range m.frames.InUse() {
		m.frameTable[f].counted = 0
	}
	for s := range m.spaces.all() {
		if err := s.check(); err != nil {
			return err
		}
	}
	for o := range m.objects.all() {
		if err := o.check(); err != nil {
			return err
		}
	}
	if err := m.checkTotals(); err != nil {
		return err
	}
	if err := m.checkFrames(); err != nil {
		return err
	}
	return m.slots.Check(m.eachSlotReference)
}

func (m *Memory) checkTotals() error {
	var promised, files commit.Cost
	var locked Pages
	regions := 0
	for s := range m.spaces.all() {
		promised = promised.Plus(s.account.Held())
		regions += s.regions.Len()
		locked += s.locked
	}
	for o := range m.objects.all() {
		promised = promised.Plus(o.costAt(o.size))
		if o.isFile {
			files = files.Plus(o.costAt(o.size))
		}
	}
	if promised != m.ledger.Promised() {
		return fmt.Errorf("the ledger has %+v promised, but spaces and objects add up to %+v", m.ledger.Promised(), promised)
	}
	if files != m.files.Held() {
		return fmt.Errorf("the ledger has %+v in files, but they add up to %+v", m.files.Held(), files)
	}
	if locked != m.locked {
		return fmt.Errorf("%d pages are counted as locked, but the spaces have %d", m.locked, locked)
	}
	if regions != m.regions.InUse() {
		return fmt.Errorf("%d regions are counted, but the spaces have %d", m.regions.InUse(), regions)
	}
	return nil
}

// checkFrames runs when every reference to a frame has been counted.
func (m *Memory) checkFrames() error {
	var inUse Pages
	for f := range m.frames.InUse() {
		inUse++
		row := m.frameTable[f]
		var s *Space
		if row.use == PrivatePage {
			s = m.spaces.get(row.owner)
		}
		extra := m.frames.Refs(f) - int(row.counted)
		if extra > 0 {
			return problem(s, row.page, "frame %#x has leaked: %d of its references have no entry", f, extra)
		}
		if extra < 0 {
			return problem(s, row.page, "frame %#x has more entries than references", f)
		}
	}
	if free := m.frames.Total() - inUse; free != m.frames.Free() {
		return fmt.Errorf("%d frames are counted free, and %d have no references", m.frames.Free(), free)
	}
	return m.frames.Check()
}

// holds reports whether f is a frame in use, for the given purpose.
func (m *Memory) holds(f Frame, use Use) bool {
	for _, r := range m.frames.Usable() {
		if r.Contains(f) {
			return m.frames.Refs(f) > 0 && m.frameTable[f].use == use
		}
	}
	return false
}

// countFrame notes a reference to f, from addr in s or, if s is nil, in an object.
func (m *Memory) countFrame(s *Space, addr Addr, f Frame, use Use) error {
	if !m.holds(f, use) {
		return problem(s, addr, "an entry holds frame %#x, which is free or has another use", f)
	}
	m.frameTable[f].counted++
	return nil
}

// countTables notes the references to a tree's tables, of which it may have up to paidFor.
func (m *Memory) countTables(s *Space, tree *pagetable.Tree, paidFor Pages) error {
	for table := range tree.Tables() {
		if err := m.countFrame(s, table.Start, table.Frame, PageTable); err != nil {
			return err
		}
	}
	if err := tree.Check(paidFor); err != nil {
		return problem(s, 0, "%v", err)
	}
	return nil
}

func (m *Memory) checkSlot(s *Space, addr Addr, slot disk.Block) error {
	if !m.slots.InUse(slot) {
		return problem(s, addr, "an entry holds slot %d, which is free or was never handed out", slot)
	}
	return nil
}

// eachSlotReference yields the slot of every swapped entry there is.
func (m *Memory) eachSlotReference(yield func(disk.Block) bool) {
	for s := range m.spaces.all() {
		for _, e := range s.tables.Entries(userSpace) {
			if e.Has(pagetable.Swapped) && !yield(e.Slot()) {
				return
			}
		}
	}
	for o := range m.objects.all() {
		for _, e := range o.pages.Entries(o.pages.Whole()) {
			if e.Has(pagetable.Swapped) && !yield(e.Slot()) {
				return
			}
		}
	}
}

func (o *Object) check() error {
	if err := o.mem.countTables(nil, &o.pages, pagetable.TablesForFile(o.size)); err != nil {
		return err
	}
	for offset, e := range o.pages.Entries(o.pages.Whole()) {
		if err := o.checkEntry(offset, *e); err != nil {
			return err
		}
	}
	return nil
}

func (o *Object) checkEntry(offset Addr, e Entry) error {
	m := o.mem
	if uint64(offset) >= o.size {
		return fmt.Errorf("an object of %d bytes has a page at offset %#x", o.size, offset)
	}
	if e.Has(pagetable.Swapped) {
		return m.checkSlot(nil, offset, e.Slot())
	}
	if err := m.countFrame(nil, offset, e.Frame(), ObjectPage); err != nil {
		return err
	}
	if row := m.frameTable[e.Frame()]; row.owner != o.id || row.page != offset {
		return fmt.Errorf("frame %#x is at offset %#x of an object, and recorded as somewhere else", e.Frame(), offset)
	}
	return nil
}

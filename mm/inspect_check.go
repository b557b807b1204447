package mm

import (
	"fmt"

	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// The checker recomputes every count from the page tables and the regions, and compares the results with the counts that mm
// keeps. Tests run it after each step, and the kernel runs it at shutdown.

// An Inconsistency is a disagreement between mm's counts and its page tables and regions.
type Inconsistency struct {
	AddressSpace *AddressSpace // nil if the problem is not in one address space
	Addr         Addr
	Problem      string
}

func (e *Inconsistency) Error() string {
	if e.AddressSpace == nil {
		return e.Problem
	}
	return fmt.Sprintf("address %#x: %s", e.Addr, e.Problem)
}

// problem returns an Inconsistency at addr in s, which may be nil.
func problem(s *AddressSpace, addr Addr, format string, args ...any) error {
	return &Inconsistency{AddressSpace: s, Addr: addr, Problem: fmt.Sprintf(format, args...)}
}

// Check recomputes the state of the frame allocator, the reference counts, the swap area and commit accounting. It returns the
// first disagreement that it finds, or nil.
func (m *Memory) Check() error {
	m.mu.Lock()
	defer m.mu.Unlock()

	for f := range m.frames.InUse() {
		m.frameTable[f].counted = 0
	}
	for s := range m.addressSpaces.all() {
		if err := s.check(); err != nil {
			return err
		}
	}
	for o := range m.objects.all() {
		if err := o.check(); err != nil {
			return err
		}
	}
	if err := m.checkDiskIO(); err != nil {
		return err
	}
	if err := m.checkTotals(); err != nil {
		return err
	}
	if err := m.checkFrames(); err != nil {
		return err
	}
	return m.slots.Check(m.eachSlotReference)
}

// checkDiskIO counts the frames that the disks are reading into, and compares the swap cache with the frames' flags.
func (m *Memory) checkDiskIO() error {
	for _, io := range m.inFlight {
		if io.Op != disk.Read {
			continue
		}
		for _, f := range io.Frames {
			if err := m.countFrame(nil, 0, f, Unassigned); err != nil {
				return fmt.Errorf("a disk is reading into frame %#x, which is free or has another use", f)
			}
		}
	}
	var cached, unwritten Pages
	for f := range m.frames.InUse() {
		if f != m.zeroPage && m.needsWriteBack(f) {
			unwritten++
		}
		if !m.isInSwapCache(f) {
			continue
		}
		cached++
		slot := m.swapCache.Slot(f)
		if found, _ := m.swapCache.Frame(slot); found != f || !m.slots.InUse(slot) {
			return fmt.Errorf("frame %#x is in the swap cache, but its slot %d is free or belongs to another frame", f, slot)
		}
	}
	if unwritten != m.dirty {
		return fmt.Errorf("%d pages are counted as dirty, but %d are", m.dirty, unwritten)
	}
	if cached != m.swapCache.Len() {
		return fmt.Errorf("the swap cache has %d frames, but only %d of them are in use: was one freed without decRef?", m.swapCache.Len(), cached)
	}
	return nil
}

func (m *Memory) checkTotals() error {
	var committed, files commit.Cost
	var locked Pages
	regions := 0
	for s := range m.addressSpaces.all() {
		committed = committed.Plus(s.account.Charged())
		regions += s.regions.Len()
		locked += s.locked
	}
	for o := range m.objects.all() {
		committed = committed.Plus(o.costAt(o.size))
		if o.isFile {
			files = files.Plus(o.costAt(o.size))
		}
	}
	committed.Tables += m.dirtyReserve
	if committed != m.accounting.Committed() {
		return fmt.Errorf("commit accounting has %+v committed, but address spaces and objects add up to %+v", m.accounting.Committed(), committed)
	}
	if files != m.files.Charged() {
		return fmt.Errorf("commit accounting has %+v in files, but they add up to %+v", m.files.Charged(), files)
	}
	if locked != m.locked {
		return fmt.Errorf("%d pages are counted as locked, but the address spaces have %d", m.locked, locked)
	}
	if regions != m.regions.InUse() {
		return fmt.Errorf("%d regions are counted, but the address spaces have %d", m.regions.InUse(), regions)
	}
	return nil
}

// checkFrames runs when every reference to a frame has been counted.
func (m *Memory) checkFrames() error {
	var inUse Pages
	for f := range m.frames.InUse() {
		inUse++
		desc := m.frameTable[f]
		var s *AddressSpace
		if desc.use == PrivatePage {
			s = m.addressSpaces.get(desc.owner)
		}
		extra := m.frames.RefCount(f) - int(desc.counted)
		if extra > 0 {
			return problem(s, desc.page, "frame %#x has leaked: %d of its references have no PTE", f, extra)
		}
		if extra < 0 {
			return problem(s, desc.page, "frame %#x has more PTEs than references", f)
		}
	}
	if free := m.frames.Total() - inUse; free != m.frames.FreeCount() {
		return fmt.Errorf("%d frames are counted free, and %d have no references", m.frames.FreeCount(), free)
	}
	return m.frames.Check()
}

// holds reports whether f is a frame in use, for the given purpose.
func (m *Memory) holds(f Frame, use Use) bool {
	for _, r := range m.frames.Usable() {
		if r.Contains(f) {
			return m.frames.RefCount(f) > 0 && m.frameTable[f].use == use
		}
	}
	return false
}

func (m *Memory) holdsPage(f Frame) bool { return m.holds(f, PrivatePage) || m.holds(f, ObjectPage) }

// countFrame counts a reference to f from addr. That is an address in s, or an offset in an object if s is nil.
func (m *Memory) countFrame(s *AddressSpace, addr Addr, f Frame, use Use) error {
	if !m.holds(f, use) {
		return problem(s, addr, "a PTE holds frame %#x, which is free or has another use", f)
	}
	m.frameTable[f].counted++
	return nil
}

// countTables counts the references to a tree's page tables. The tree may have as many as it is charged for.
func (m *Memory) countTables(s *AddressSpace, tree *pagetable.Tree, charged Pages) error {
	for table := range tree.Tables() {
		if err := m.countFrame(s, table.Start, table.Frame, PageTable); err != nil {
			return err
		}
	}
	if err := tree.Check(charged); err != nil {
		return problem(s, 0, "%v", err)
	}
	return nil
}

func (m *Memory) checkSlot(s *AddressSpace, addr Addr, slot disk.Block) error {
	if !m.slots.InUse(slot) {
		return problem(s, addr, "a PTE holds slot %d, which is free or was never allocated", slot)
	}
	return nil
}

// eachSlotReference yields the swap slot of every reference that a request, the swap cache or a PTE holds.
func (m *Memory) eachSlotReference(yield func(disk.Block) bool) {
	for _, io := range m.inFlight {
		for i := range io.Frames {
			if io.device == m.swapDisk && !yield(io.First+disk.Block(i)) {
				return
			}
		}
	}
	for f := range m.frames.InUse() {
		if m.isInSwapCache(f) && !yield(m.swapCache.Slot(f)) {
			return
		}
	}
	for s := range m.addressSpaces.all() {
		for _, pte := range s.tables.PTEs(userSpace) {
			if pte.Has(pagetable.Swapped) && !yield(pte.Slot()) {
				return
			}
		}
	}
	for o := range m.objects.all() {
		for _, pte := range o.pages.PTEs(o.pages.Whole()) {
			if pte.Has(pagetable.Swapped) && !yield(pte.Slot()) {
				return
			}
		}
	}
}

func (o *Object) check() error {
	if err := o.mem.countTables(nil, &o.pages, pagetable.TablesForFile(o.size)); err != nil {
		return err
	}
	for offset, pte := range o.pages.PTEs(o.pages.Whole()) {
		if err := o.checkPTE(offset, *pte); err != nil {
			return err
		}
	}
	return nil
}

func (o *Object) checkPTE(offset Addr, pte PTE) error {
	m := o.mem
	if uint64(offset) >= o.size {
		return fmt.Errorf("an object of %d bytes has a page at offset %#x", o.size, offset)
	}
	if pte.Has(pagetable.Swapped) {
		return m.checkSlot(nil, offset, pte.Slot())
	}
	if err := m.countFrame(nil, offset, pte.Frame(), ObjectPage); err != nil {
		return err
	}
	if desc := m.frameTable[pte.Frame()]; desc.owner != o.id || desc.page != offset {
		return fmt.Errorf("frame %#x is at offset %#x of an object, and recorded as somewhere else", pte.Frame(), offset)
	}
	return nil
}

// check checks s against its own regions, and counts its references to frames.
func (s *AddressSpace) check() error {
	if err := s.checkRegions(); err != nil {
		return err
	}
	if err := s.mem.countTables(s, &s.tables, s.account.Charged().Tables-s.locked); err != nil {
		return err
	}
	var resident Pages
	for page, pte := range s.tables.PTEs(userSpace) {
		if err := s.checkPTE(page, *pte); err != nil {
			return err
		}
		if pte.Has(pagetable.Present) {
			resident++
		}
	}
	if resident != s.resident {
		return problem(s, 0, "%d pages are present, but %d are counted: was a PTE changed without setPTE?", resident, s.resident)
	}
	if !s.tlb.Flushed() {
		return problem(s, 0, "PTEs were changed, and the TLB was not flushed afterwards")
	}
	return nil
}

func (s *AddressSpace) checkRegions() error {
	var size, data Pages
	for reg := range s.regions.All() {
		aligned := reg.Start.PageOffset() == 0 && reg.End.PageOffset() == 0
		inOrder := reg.Start >= reg.Prev().End && s.regions.At(reg.Start) == reg
		if reg.Empty() || !aligned || !inOrder {
			return problem(s, reg.Start, "the region that ends at %#x is empty, unaligned or out of order", reg.End)
		}
		required := reg.Attributes
		required.SetPerm(reg.Perm)
		if required != reg.Attributes {
			return problem(s, reg.Start, "the region allows %v but is not charged for that", reg.Perm)
		}
		size += reg.Pages()
		if reg.IsData() {
			data += reg.Pages()
		}
	}
	if size != s.size || data != s.data {
		return problem(s, s.brk, "the address space counts %d pages (%d of data), but its regions have %d (%d)", s.size, s.data, size, data)
	}
	if cost := s.recountCost(); cost != s.account.Charged() {
		return problem(s, s.brk, "the address space is charged %+v, but its regions cost %+v", s.account.Charged(), cost)
	}
	return nil
}

// recountCost adds up the cost of the regions. It does not use pagetable.TablesFor, so it checks that function too.
func (s *AddressSpace) recountCost() commit.Cost {
	cost := rootCost.Plus(commit.Cost{Pages: s.precharged})
	var countedUpTo [pagetable.Top]Addr // by level
	for reg := range s.regions.All() {
		if reg.Unreserved {
			for range s.tables.PTEs(reg.Range) {
				cost.Pages++
			}
		} else if reg.ChargedForPages {
			cost.Pages += reg.Pages()
		}
		if reg.Locked {
			cost.Tables += reg.Pages()
		}
		if !reg.ChargedForTables {
			continue
		}
		for l := pagetable.Level(1); l < pagetable.Top; l++ {
			start := max(reg.Start.RoundDown(l.Span()), countedUpTo[l])
			countedUpTo[l] = reg.End.RoundUp(l.Span())
			cost.Tables += Pages((countedUpTo[l] - start) / l.Span())
		}
	}
	return cost
}

func (s *AddressSpace) checkPTE(page Addr, pte PTE) error {
	reg := s.regions.At(page)
	if reg == nil || !reg.ChargedForTables {
		return problem(s, page, "a PTE, %#x, is outside any region that may have one", pte)
	}
	if pte.Has(pagetable.Swapped) {
		if !reg.ChargedForPages {
			return problem(s, page, "a swapped page is in a region that is not charged for pages")
		}
		return s.mem.checkSlot(s, page, pte.Slot())
	}
	if wrong := wrongBit(reg, pte); wrong != "" {
		return problem(s, page, "the PTE does not match its region's %v: %s", reg.Perm, wrong)
	}
	if pte.Has(pagetable.Writable) && s.mem.holdsPage(pte.Frame()) && s.mem.isInSwapCache(pte.Frame()) {
		return problem(s, page, "frame %#x is writable, but it is in the swap cache", pte.Frame())
	}
	if pte.Has(pagetable.Writable) && s.mem.holdsPage(pte.Frame()) && s.mem.isCleanStoredPage(pte.Frame()) {
		return problem(s, page, "frame %#x is writable, but it is a clean page of a file", pte.Frame())
	}
	if pte.Frame() == s.mem.zeroPage || s.mem.holds(pte.Frame(), ObjectPage) {
		return s.checkNonPrivatePage(reg, page, pte)
	}
	return s.checkPrivatePage(reg, page, pte)
}

// wrongBit says what is wrong with pte as a PTE that maps a page of reg, or returns "".
func wrongBit(reg *region.Region, pte PTE) string {
	switch {
	case !pte.Has(pagetable.Present):
		return "the present bit is missing"
	case reg.Perm != 0 && !pte.Has(pagetable.User):
		return "the user bit is missing"
	case reg.Perm == 0 && pte.Has(pagetable.User):
		return "the user bit is set"
	case !reg.Perm.Has(Exec) && !pte.Has(pagetable.NoExec):
		return "the no-execute bit is missing"
	case reg.Perm.Has(Exec) && pte.Has(pagetable.NoExec):
		return "the no-execute bit is set"
	case !reg.Perm.Has(Write) && pte.Has(pagetable.Writable):
		return "the writable bit is set"
	}
	return ""
}

// checkNonPrivatePage checks a PTE that maps an object's frame or the zero page.
func (s *AddressSpace) checkNonPrivatePage(reg *region.Region, page Addr, pte PTE) error {
	f := pte.Frame()
	if pte.Has(pagetable.Writable) && !reg.Shared {
		return problem(s, page, "a private region can write to frame %#x, which is not its own", f)
	}
	if f == s.mem.zeroPage {
		return nil
	}
	desc := s.mem.frameTable[f]
	if object := s.mem.objectOf(reg); object == nil || desc.owner != object.id || desc.page != reg.OffsetOf(page) {
		return problem(s, page, "frame %#x is not the page of the object that the region maps here", f)
	}
	return nil
}

func (s *AddressSpace) checkPrivatePage(reg *region.Region, page Addr, pte PTE) error {
	m := s.mem
	f := pte.Frame()
	if err := m.countFrame(s, page, f, PrivatePage); err != nil {
		return err
	}
	if !reg.ChargedForPages {
		return problem(s, page, "private frame %#x is in a region that is not charged for pages", f)
	}
	if recorded := m.frameTable[f].page; recorded != page {
		return problem(s, page, "private frame %#x is recorded as the page at %#x", f, recorded)
	}
	if pte.Has(pagetable.Writable) && m.frames.RefCount(f) > 1 && m.mapCount(f) > 1 {
		return problem(s, page, "frame %#x is writable, and another process maps it", f)
	}
	return nil
}

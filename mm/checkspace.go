package mm

import (
	"tidemark/mm/commit"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// check checks s against its own regions, and counts its references to frames.
func (s *Space) check() error {
	if err := s.checkRegions(); err != nil {
		return err
	}
	if err := s.mem.countTables(s, &s.tables, s.account.Held().Tables-s.locked); err != nil {
		return err
	}
	var resident Pages
	for page, e := range s.tables.Entries(userSpace) {
		if err := s.checkEntry(page, *e); err != nil {
			return err
		}
		if e.Has(pagetable.Present) {
			resident++
		}
	}
	if resident != s.resident {
		return problem(s, 0, "%d pages are present, but %d are counted: was an entry changed without setEntry?", resident, s.resident)
	}
	if !s.tlb.Flushed() {
		return problem(s, 0, "entries were changed, and the TLB was not flushed afterwards")
	}
	return nil
}

func (s *Space) checkRegions() error {
	var size, data Pages
	for g := range s.regions.All() {
		aligned := g.Start.PageOffset() == 0 && g.End.PageOffset() == 0
		inOrder := g.Start >= g.Prev().End && s.regions.At(g.Start) == g
		if g.Empty() || !aligned || !inOrder {
			return problem(s, g.Start, "the region that ends at %#x is empty, unaligned or out of order", g.End)
		}
		obliged := g.Traits
		obliged.Permit(g.Perm)
		if obliged != g.Traits {
			return problem(s, g.Start, "the region allows %v without having paid for it", g.Perm)
		}
		size += g.Pages()
		if g.IsData() {
			data += g.Pages()
		}
	}
	if size != s.size || data != s.data {
		return problem(s, s.brk, "the space counts %d pages (%d of data), but its regions have %d (%d)", s.size, s.data, size, data)
	}
	if cost := s.recountCost(); cost != s.account.Held() {
		return problem(s, s.brk, "the space is charged %+v, but its regions cost %+v", s.account.Held(), cost)
	}
	return nil
}

// recountCost adds up what the regions cost. It does not use pagetable.TablesFor, so that it is a witness to that too.
func (s *Space) recountCost() commit.Cost {
	cost := rootCost.Plus(commit.Cost{Pages: s.cushion})
	var countedUpTo [pagetable.Top]Addr // by level
	for g := range s.regions.All() {
		if g.Unreserved {
			for range s.tables.Entries(g.Range) {
				cost.Pages++
			}
		} else if g.PaysForPages {
			cost.Pages += g.Pages()
		}
		if g.Locked {
			cost.Tables += g.Pages()
		}
		if !g.PaysForTables {
			continue
		}
		for l := pagetable.Level(1); l < pagetable.Top; l++ {
			start := max(g.Start.RoundDown(l.Span()), countedUpTo[l])
			countedUpTo[l] = g.End.RoundUp(l.Span())
			cost.Tables += Pages((countedUpTo[l] - start) / l.Span())
		}
	}
	return cost
}

func (s *Space) checkEntry(page Addr, e Entry) error {
	g := s.regions.At(page)
	if g == nil || !g.PaysForTables {
		return problem(s, page, "an entry, %#x, is outside any region that may have one", e)
	}
	if e.Has(pagetable.Swapped) {
		if !g.PaysForPages {
			return problem(s, page, "a swapped page is in a region that has not paid for it")
		}
		return s.mem.checkSlot(s, page, e.Slot())
	}
	if wrong := wrongBit(g, e); wrong != "" {
		return problem(s, page, "the entry does not match its region's %v: %s", g.Perm, wrong)
	}
	if e.Frame() == s.mem.zero || s.mem.holds(e.Frame(), ObjectPage) {
		return s.checkBorrowedPage(g, page, e)
	}
	return s.checkPrivatePage(g, page, e)
}

// wrongBit says what is wrong with e as an entry that maps a page of g, or returns "".
func wrongBit(g *region.Region, e Entry) string {
	switch {
	case !e.Has(pagetable.Present):
		return "the present bit is missing"
	case g.Perm != 0 && !e.Has(pagetable.User):
		return "the user bit is missing"
	case g.Perm == 0 && e.Has(pagetable.User):
		return "the user bit is set"
	case !g.Perm.Has(Exec) && !e.Has(pagetable.NoExec):
		return "the no-execute bit is missing"
	case g.Perm.Has(Exec) && e.Has(pagetable.NoExec):
		return "the no-execute bit is set"
	case !g.Perm.Has(Write) && e.Has(pagetable.Writable):
		return "the writable bit is set"
	}
	return ""
}

// checkBorrowedPage checks an entry that maps an object's frame or the frame of zeros.
func (s *Space) checkBorrowedPage(g *region.Region, page Addr, e Entry) error {
	f := e.Frame()
	if e.Has(pagetable.Writable) && !g.Shared {
		return problem(s, page, "a private region can write to frame %#x, which is not its own", f)
	}
	if f == s.mem.zero {
		return nil
	}
	row := s.mem.frameTable[f]
	if object := s.mem.objectOf(g); object == nil || row.owner != object.id || row.page != g.OffsetOf(page) {
		return problem(s, page, "frame %#x is not the page of the object that the region shows here", f)
	}
	return nil
}

func (s *Space) checkPrivatePage(g *region.Region, page Addr, e Entry) error {
	m := s.mem
	f := e.Frame()
	if err := m.countFrame(s, page, f, PrivatePage); err != nil {
		return err
	}
	if !g.PaysForPages {
		return problem(s, page, "private frame %#x is in a region that has not paid for it", f)
	}
	if recorded := m.frameTable[f].page; recorded != page {
		return problem(s, page, "private frame %#x is recorded as the page at %#x", f, recorded)
	}
	if e.Has(pagetable.Writable) && m.frames.Refs(f) > 1 && m.countMappings(f) > 1 {
		return problem(s, page, "frame %#x is writable, and another process maps it", f)
	}
	return nil
}

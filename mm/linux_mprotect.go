package mm

import (
	"tidemark/abi"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// Protect is mprotect: it sets the permissions of r. If r has a hole, it changes the part below the hole and then fails, as
// Linux does. Any other failure changes nothing.
func (s *AddressSpace) Protect(r Range, perm Perm) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	mapped := s.regions.MappedPrefix(r)
	if !mapped.Empty() {
		if err := s.checkProtect(mapped, perm); err != nil {
			return err
		}
		for reg := s.regions.From(mapped.Start); reg.Start < mapped.End; reg = reg.Next() {
			if reg.Perm != perm {
				used := s.isUsed(reg)
				reg = s.regions.Isolate(reg, reg.Clip(mapped))
				s.protect(reg, perm, used)
			}
		}
		s.tlb.Flush()
		s.regions.Merge(mapped)
	}
	if mapped != r {
		return abi.ENOMEM
	}
	return nil
}

// checkProtect reports why the range r, which has no holes, cannot have perm.
func (s *AddressSpace) checkProtect(r Range, perm Perm) error {
	var change usageChange
	var locked Pages
	for reg := s.regions.From(r.Start); reg.Start < r.End; reg = reg.Next() {
		if reg.ReadOnly && perm.Has(Write) {
			return abi.EACCES
		}
		part := reg.Clip(r)
		after := reg.Attributes
		after.SetPerm(perm)
		if after.ChargedForPages && !reg.ChargedForPages && !reg.Unreserved {
			change.cost.Pages += part.Pages()
		}
		if reg.Locked {
			locked += part.Pages()
		}
		if after.IsData() && !reg.IsData() {
			change.data += part.Pages()
		}
		if reg.Perm != perm && part.Start > reg.Start {
			change.regions++
		}
		if reg.Perm != perm && part.End < reg.End {
			change.regions++
		}
	}
	if perm != 0 { // all of r will be charged for page tables, and part of it may be charged already
		charged := -s.changeToUnmap(r).cost.Tables - locked
		change.cost.Tables = pagetable.TablesFor(r, s.regions.GapAround(r)) - charged
	}
	if !s.withinLimits(change) {
		return abi.ENOMEM
	}
	return nil
}

// isUsed reports whether reg must keep its current charge. It must if it has pages. It also keeps the charge if it was split
// from a region that has pages, because otherwise the two could never merge again.
func (s *AddressSpace) isUsed(reg *region.Region) bool {
	around := reg.Range
	if prev := reg.Prev(); prev.End == reg.Start && prev.Backing == reg.Backing && prev.ChargedForPages == reg.ChargedForPages {
		around.Start = prev.Start
	}
	if next := reg.Next(); next.Start == reg.End && next.Backing == reg.Backing && next.ChargedForPages == reg.ChargedForPages {
		around.End = next.End
	}
	return s.hasPages(around)
}

// protect gives all of reg new permissions. The caller flushes the TLB.
func (s *AddressSpace) protect(reg *region.Region, perm Perm, used bool) {
	if !used && reg.ChargedForTables && perm == 0 {
		s.freeTables(reg.Range)
	}
	s.changeAttributes(reg, func(attrs *region.Attributes) {
		if !used {
			attrs.ChargedForPages = false
			attrs.ChargedForTables = false
		}
		attrs.SetPerm(perm)
	})

	for page, pte := range s.tables.PTEs(reg.Range) {
		if pte.Has(pagetable.Present) {
			accessed := *pte & pagetable.Accessed
			s.setPTE(pte, page, s.pteFor(reg, pte.Frame())|accessed)
		}
	}
	s.traceRegion(reg)
}

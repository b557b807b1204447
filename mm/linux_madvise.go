package mm

import (
	"tidemark/abi"
	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// madvise and msync. If the range has unmapped holes, each of these does its work on the mapped parts,
// and then fails with ENOMEM.

// advise calls take with each region that overlaps r, and the overlap. It stops at the first error.
func (s *AddressSpace) advise(r Range, take func(reg *region.Region, part Range) error) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	rest := r
	for !rest.Empty() {
		reg := s.regions.From(rest.Start) // look it up each time, because take may have merged regions
		part := reg.Clip(rest)
		if part.Empty() {
			break
		}
		if err := take(reg, part); err != nil {
			return err
		}
		rest.Start = part.End
	}
	return s.checkMapped(r)
}

// Discard is MADV_DONTNEED: it unmaps the pages in r. A private page loses its contents. It
// fails with EINVAL at a locked page.
func (s *AddressSpace) Discard(r Range) error {
	return s.advise(r, func(reg *region.Region, part Range) error {
		if reg.Locked {
			return abi.EINVAL
		}
		s.unmapPages(part)
		return nil
	})
}

// DiscardLocked is MADV_DONTNEED_LOCKED, which discards locked pages too.
func (s *AddressSpace) DiscardLocked(r Range) error {
	return s.advise(r, func(_ *region.Region, part Range) error {
		s.unmapPages(part)
		return nil
	})
}

// MayDiscard is MADV_FREE: the contents of r are no longer needed. A kernel is allowed to keep them, and this one does.
func (s *AddressSpace) MayDiscard(r Range) error {
	return s.advise(r, func(reg *region.Region, _ Range) error {
		if reg.Locked || reg.Backing != nil {
			return abi.EINVAL
		}
		return nil
	})
}

// Remove is MADV_REMOVE: it punches a hole in the objects behind the shared mappings in r.
func (s *AddressSpace) Remove(r Range) error {
	return s.advise(r, func(reg *region.Region, part Range) error {
		if reg.Locked || reg.Backing == nil {
			return abi.EINVAL
		}
		if !reg.Shared || reg.ReadOnly {
			return abi.EACCES
		}
		return s.mem.objectOf(reg).punchHole(reg.OffsetOf(part.Start), reg.OffsetOf(part.End))
	})
}

// StartPageOut is one step of MADV_PAGEOUT. It starts evicting the first few resident pages in r, as long as there is swap
// for them, and returns the rest of r. The caller waits for w before the next step.
// It fails with EINVAL at a locked region.
func (s *AddressSpace) StartPageOut(r Range) (rest Range, w Wait, err error) {
	m := s.mem
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.hasRoomInFlight() {
		return r, waitOn(m.inFlight[0]), nil
	}
	reg := s.regions.From(r.Start)
	part := reg.Clip(r)
	if part.Empty() {
		return Range{}, Wait{}, nil
	}
	if reg.Locked {
		return r, Wait{}, abi.EINVAL
	}
	return Range{Start: s.startPageOut(part), End: r.End}, Wait{}, nil
}

// startPageOut starts evicting at most one request's worth of the resident pages in r. It returns where it has stopped.
func (s *AddressSpace) startPageOut(r Range) Addr {
	resident := 0
	for page, pte := range s.tables.PTEs(r) {
		if resident == disk.MaxRequest {
			r.End = page
			break
		}
		if pte.Has(pagetable.Present) {
			resident++
		}
	}
	s.mem.freeCachedSlots(Pages(resident))
	s.mem.evictor.pageOut(s, r)
	return r.End
}

// pageOutNow evicts the resident pages in r, for a caller that cannot sleep.
func (s *AddressSpace) pageOutNow(r Range) {
	for !r.Empty() {
		r.Start = s.startPageOut(r)
		s.mem.waitForWrites()
	}
}

// OldestWrite returns a Wait for the oldest write to swap that is in flight. If there is none, the Wait is Done.
func (m *Memory) OldestWrite() Wait {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.oldestWrite()
}

// SetForkAdvice turns MADV_WIPEONFORK or MADV_DONTFORK on or off for r.
func (s *AddressSpace) SetForkAdvice(r Range, how region.ForkAdvice, on bool) error {
	return s.advise(r, func(reg *region.Region, part Range) error {
		if on && how == region.WipeOnFork && reg.Backing != nil {
			return abi.EINVAL
		}
		return s.changeRange(part, func(attrs *region.Attributes) {
			if on {
				attrs.ForkAdvice |= how
			} else {
				attrs.ForkAdvice &^= how
			}
		})
	})
}

// applyForkAdvice applies that advice to s, which fork has just created.
func (s *AddressSpace) applyForkAdvice() {
	reg := s.regions.From(0)
	for !reg.Empty() {
		next := reg.Next()
		if reg.ForkAdvice&region.DontFork != 0 {
			s.unmap(reg.Range)
		} else if reg.ForkAdvice&region.WipeOnFork != 0 {
			s.unmapPages(reg.Range)
		}
		reg = next
	}
}

// CheckMapped fails with ENOMEM if r has a hole.
func (s *AddressSpace) CheckMapped(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.checkMapped(r)
}

func (s *AddressSpace) checkMapped(r Range) error {
	if s.regions.MappedPrefix(r) != r {
		return abi.ENOMEM
	}
	return nil
}

// A store through a shared mapping must update the file's modification time. A store does not enter the kernel, but the CPU
// sets the PTE's dirty bit. The kernel looks at that bit when the PTE changes, and at msync.

// noteDirtyPage is called for a frame whose PTE is dirty. If the frame belongs to an object, it tells the object's owner.
func (m *Memory) noteDirtyPage(f Frame) {
	desc := &m.frameTable[f]
	if desc.use != ObjectPage {
		return
	}
	if owner := m.objects.get(desc.owner).Owner; owner != nil {
		owner.MarkModified()
	}
}

// Sync is mm's part of msync. A mapping uses the file's own pages, so only the file's time needs updating. With invalidate,
// it fails with EBUSY if any part of r is locked.
func (s *AddressSpace) Sync(r Range, invalidate bool) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	for reg := range s.regions.Within(r) {
		if invalidate && reg.Locked {
			return abi.EBUSY
		}
		if !reg.Shared {
			continue
		}
		for page, pte := range s.tables.PTEs(reg.Clip(r)) {
			if pte.Has(pagetable.Dirty) {
				s.setPTE(pte, page, pte.Without(pagetable.Dirty))
			}
		}
		s.tlb.Flush()
	}
	return s.checkMapped(r)
}

package mm

import (
	"fmt"

	"tidemark/mm/commit"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// What /proc and the like can find out. Nothing here changes anything.

// Counts are running totals since boot.
type Counts struct {
	Faults                  [services]uint64 // by Service
	SwapIns, SwapOuts       uint64           // pages
	ReadErrors, WriteErrors uint64           // pages
	Shootdowns, CPUsStopped uint64           // changes that had to interrupt other CPUs, and how many those were
}

// Stats describe the whole machine.
type Stats struct {
	Counts
	Frames, FreeFrames     Pages
	Slots, FreeSlots       Pages
	Committed, CommitLimit Pages
	Files, FileQuota       Pages // the part of Committed that files hold, and the most that they may
	Locked                 Pages
	Regions                int
	Overcommit             commit.Mode
}

// Stats returns the machine's figures.
func (m *Memory) Stats() Stats {
	m.mu.Lock()
	defer m.mu.Unlock()
	return Stats{
		Counts:      m.counts,
		Frames:      m.frames.Total(),
		FreeFrames:  m.frames.Free(),
		Slots:       m.slots.Total(),
		FreeSlots:   m.slots.Free(),
		Committed:   m.ledger.Promised().Total(),
		CommitLimit: m.ledger.Limit(),
		Files:       m.files.Held().Total(),
		FileQuota:   m.fileQuota(),
		Locked:      m.locked,
		Regions:     m.regions.InUse(),
		Overcommit:  m.ledger.Mode,
	}
}

// Leak says what is held, or returns nil if nothing is. It is for when every space and object has gone.
func (s Stats) Leak() error {
	frames := s.Frames - s.FreeFrames
	slots := s.Slots - s.FreeSlots
	if frames == 0 && slots == 0 && s.Committed == 0 && s.Regions == 0 {
		return nil
	}
	return fmt.Errorf("%d frames, %d slots, %d pages of charge and %d regions are still held", frames, slots, s.Committed, s.Regions)
}

// Usage describes one space.
type Usage struct {
	Size, Data, Stack, Text Pages // of regions
	Private, File, Shared   Pages // resident
	Swapped, Locked         Pages
	Tables                  Pages // as charged
}

// Resident returns how many pages are in RAM.
func (u Usage) Resident() Pages { return u.Private + u.File + u.Shared }

// Usage counts what s holds, by walking its tables.
func (s *Space) Usage() Usage {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	u := Usage{Size: s.size, Data: s.data, Locked: s.locked, Tables: s.account.Held().Tables - s.locked}
	for g := range s.regions.All() {
		if g.Kind == region.Stack {
			u.Stack += g.Pages()
		} else if g.Perm.Has(Exec) && !g.Perm.Has(Write) {
			u.Text += g.Pages()
		}
		for _, e := range s.tables.Entries(g.Range) {
			switch {
			case e.Has(pagetable.Swapped):
				u.Swapped++
			case s.mem.isPrivate(e.Frame()):
				u.Private++
			case g.Shared:
				u.Shared++
			case e.Frame() != s.mem.zero:
				u.File++
			}
		}
	}
	return u
}

// Peak returns the most pages that s has had in RAM.
func (s *Space) Peak() Pages {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.peak
}

// A RegionInfo describes one region.
type RegionInfo struct {
	Range
	Perm               Perm
	Kind               region.Kind
	Shared             bool
	Locked, Unreserved bool
	OnFork             region.OnFork
	Object             *Object
	Offset             Addr
}

func (m *Memory) describe(g *region.Region) RegionInfo {
	return RegionInfo{
		Range: g.Range, Perm: g.Perm, Kind: g.Kind, Shared: g.Shared, Object: m.objectOf(g), Offset: g.Offset,
		Locked: g.Locked, Unreserved: g.Unreserved, OnFork: g.OnFork,
	}
}

// Name returns what /proc/PID/maps calls the region, and its file's number. Private anonymous memory has no name.
func (r RegionInfo) Name() (name string, inode uint64) {
	switch {
	case r.Kind == region.Heap:
		return "[heap]", 0
	case r.Kind == region.Stack && r.End > UserTop-region.StackGuard: // and not one that a program made
		return "[stack]", 0
	case r.Object == nil:
		return "", 0
	case r.Object.Label == nil:
		return "/dev/zero (deleted)", 0
	}
	return r.Object.Label.Describe()
}

// RegionFrom describes the first region that ends above addr, if there is one.
func (s *Space) RegionFrom(addr Addr) (RegionInfo, bool) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	g := s.regions.From(addr)
	return s.mem.describe(g), !g.Empty()
}

// IsShortOfRegions reports whether a call could fail for lack of them.
func (s *Space) IsShortOfRegions() bool {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return !s.regions.HasRoom(2)
}

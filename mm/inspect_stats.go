package mm

import (
	"fmt"

	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// Statistics for /proc and for tests. Nothing here changes anything.

// Counts are running totals since boot.
type Counts struct {
	Faults                  [faultKinds]uint64 // by FaultKind
	SwapIns, SwapOuts       uint64             // pages
	ReadErrors, WriteErrors uint64             // pages
	Requests                uint64             // to all disks
	BackgroundVictims       uint64             // pages that the page-out thread has chosen to evict
	DirectReclaims          uint64             // how often a thread that needed a frame had to evict pages itself
	Shootdowns, CPUsStopped uint64             // TLB shootdowns, and how many CPUs they interrupted
}

// Stats describe the whole machine.
type Stats struct {
	Counts
	Frames, FreeFrames     Pages
	Slots, FreeSlots       Pages
	Committed, CommitLimit Pages
	Files, FileQuota       Pages // the part of Committed that is charged to files, and the limit on it
	Locked                 Pages
	Dirty                  Pages // pages of files that must still be written to their disk
	SwapCached, Writeback  Pages // in the swap cache, and being written to swap
	Watermarks             Watermarks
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
		FreeFrames:  m.frames.FreeCount(),
		Slots:       m.slots.Total(),
		FreeSlots:   m.slots.FreeCount(),
		Committed:   m.accounting.Committed().Total(),
		CommitLimit: m.accounting.Limit(),
		Files:       m.files.Charged().Total(),
		FileQuota:   m.fileQuota(),
		Locked:      m.locked,
		SwapCached:  m.swapCache.Len(),
		Dirty:       m.dirty,
		Writeback:   m.pagesInFlight(disk.Write),
		Watermarks:  m.watermarks,
		Regions:     m.regions.InUse(),
		Overcommit:  m.accounting.Mode,
	}
}

// Leak returns an error that lists what is still allocated, or nil if nothing is. It is called after every address space
// and object has been freed.
func (s Stats) Leak() error {
	frames := s.Frames - s.FreeFrames
	slots := s.Slots - s.FreeSlots
	if frames == 0 && slots == 0 && s.Committed == 0 && s.Regions == 0 {
		return nil
	}
	return fmt.Errorf("%d frames, %d slots, %d pages of charge and %d regions are still held", frames, slots, s.Committed, s.Regions)
}

// Usage describes one address space.
type Usage struct {
	Size, Data, Stack, Text Pages // the sizes of regions
	Private, File, Shared   Pages // resident pages
	Swapped, Locked         Pages
	Tables                  Pages // as charged
}

// Resident returns how many pages are in RAM.
func (u Usage) Resident() Pages { return u.Private + u.File + u.Shared }

// Usage counts what s holds, by walking its tables.
func (s *AddressSpace) Usage() Usage {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	u := Usage{Size: s.size, Data: s.data, Locked: s.locked, Tables: s.account.Charged().Tables - s.locked}
	for reg := range s.regions.All() {
		if reg.Kind == region.Stack {
			u.Stack += reg.Pages()
		} else if reg.Perm.Has(Exec) && !reg.Perm.Has(Write) {
			u.Text += reg.Pages()
		}
		for _, pte := range s.tables.PTEs(reg.Range) {
			switch {
			case pte.Has(pagetable.Swapped):
				u.Swapped++
			case s.mem.isPrivate(pte.Frame()):
				u.Private++
			case reg.Shared:
				u.Shared++
			case pte.Frame() != s.mem.zeroPage:
				u.File++
			}
		}
	}
	return u
}

// Peak returns the most pages that s has had in RAM.
func (s *AddressSpace) Peak() Pages {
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
	ForkAdvice         region.ForkAdvice
	Object             *Object
	Offset             Addr
}

func (m *Memory) describe(reg *region.Region) RegionInfo {
	return RegionInfo{
		Range: reg.Range, Perm: reg.Perm, Kind: reg.Kind, Shared: reg.Shared, Object: m.objectOf(reg), Offset: reg.Offset,
		Locked: reg.Locked, Unreserved: reg.Unreserved, ForkAdvice: reg.ForkAdvice,
	}
}

// Name returns what /proc/PID/maps calls the region, and its file's number. Private anonymous memory has no name.
func (r RegionInfo) Name() (name string, inode uint64) {
	switch {
	case r.Kind == region.Heap:
		return "[heap]", 0
	case r.Kind == region.Stack && r.End > UserTop-region.StackGuard: // not a region that a program made with MAP_GROWSDOWN
		return "[stack]", 0
	case r.Object == nil:
		return "", 0
	case r.Object.Owner == nil:
		return "/dev/zero (deleted)", 0
	}
	return r.Object.Owner.Describe()
}

// RegionFrom describes the first region that ends above addr, if there is one.
func (s *AddressSpace) RegionFrom(addr Addr) (RegionInfo, bool) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	reg := s.regions.From(addr)
	return s.mem.describe(reg), !reg.Empty()
}

// IsShortOfRegions reports whether a system call could fail because of the limit on regions.
func (s *AddressSpace) IsShortOfRegions() bool {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return !s.regions.HasRoom(2)
}

// What /proc can find out about single pages. Nothing here changes anything.

// A PageInfo describes one page of an address space.
type PageInfo struct {
	Frame     Frame // 0 unless it is mapped
	Swapped   bool
	Slot      disk.Block
	Exclusive bool // no other PTE maps the frame
	InObject  bool // the frame belongs to a file or to shared memory
	Cached    bool // it is in RAM, even if this address space has not mapped it yet
}

// Page describes the page at addr.
func (s *AddressSpace) Page(addr Addr) PageInfo {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	reg := s.regions.At(addr)
	if reg == nil {
		return PageInfo{}
	}
	if pte := s.tables.Lookup(addr); pte != nil && *pte != 0 {
		return s.mem.describePTE(*pte)
	}
	object := s.mem.objectOf(reg)
	offset := reg.OffsetOf(addr.PageDown())
	if object == nil || uint64(offset) >= object.size {
		return PageInfo{}
	}
	pte := object.pages.Lookup(offset)
	return PageInfo{Cached: pte != nil && pte.Has(pagetable.Present)}
}

func (m *Memory) describePTE(pte PTE) PageInfo {
	if pte.Has(pagetable.Swapped) {
		return PageInfo{Swapped: true, Slot: pte.Slot()}
	}
	f := pte.Frame()
	if f == m.zeroPage {
		return PageInfo{Frame: f, Cached: true}
	}
	return PageInfo{Frame: f, Cached: true, Exclusive: m.mapCount(f) == 1, InObject: !m.isPrivate(f)}
}

func (m *Memory) mapCount(f Frame) (n int) {
	for range m.reverseMap(f) {
		n++
	}
	return n
}

// Sharing describes the pages of one region, for /proc/PID/smaps.
type Sharing struct {
	AloneClean, AloneDirty   Pages // resident, and mapped nowhere else
	SharedClean, SharedDirty Pages // a clean page is one that a boot disk has too
	Anonymous, Referenced    Pages
	Swapped                  Pages
	Proportional             uint64 // bytes, with each page divided among the PTEs that map it
}

// Sharing counts the pages of r.
func (s *AddressSpace) Sharing(r Range) (u Sharing) {
	m := s.mem
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, pte := range s.tables.PTEs(r) {
		if pte.Has(pagetable.Swapped) {
			u.Swapped++
		} else if pte.Frame() != m.zeroPage {
			u.addResident(m, *pte)
		}
	}
	return u
}

func (u *Sharing) addResident(m *Memory, pte PTE) {
	f := pte.Frame()
	mappings := max(m.mapCount(f), 1)
	u.Proportional += PageSize / uint64(mappings)
	switch clean := m.isOnBootDisk(f); {
	case mappings == 1 && clean:
		u.AloneClean++
	case mappings == 1:
		u.AloneDirty++
	case clean:
		u.SharedClean++
	default:
		u.SharedDirty++
	}
	if m.isPrivate(f) {
		u.Anonymous++
	}
	if pte.Has(pagetable.Accessed) {
		u.Referenced++
	}
}

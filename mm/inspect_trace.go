package mm

import (
	"tidemark/abi"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A Tracer is told about each change to memory, for --trace. It is called with the lock held.
type Tracer interface {
	Started(frames, slots, commitLimit Pages)

	// Changes. Replaying them rebuilds the state of memory. For an object's page or page table, space
	// is 0 and page is an offset.
	FrameAssigned(f Frame, use Use, space ID, page Addr)
	TableAdded(f Frame, level pagetable.Level, space ID, start Addr)
	FrameFreed(f Frame)
	PTESet(space ID, page Addr, to PTE)
	RegionMapped(space ID, r RegionInfo)
	Unmapped(space ID, r Range)
	AddressSpaceFreed(space ID)
	AccessedCleared(f Frame) // the policy has cleared the accessed bits of f's PTEs
	HandMoved(to Frame)      // the frame is the policy's latest victim
	QuotaChanged(space ID, policy string, now abi.Frames)

	// Events. Each comes after the changes that made it up.
	Faulted(space ID, addr Addr, access Perm, how FaultKind, now Totals)
	Evicted(space ID, page Addr, from Frame, to PTE, now Totals) // to is 0 if the page needed no swap slot
	SecondChance(space ID, page Addr, f Frame, now Totals)       // a quota's policy has given the page a second chance

	// ShotDown is called before a change to page, for which other CPUs had to be interrupted.
	ShotDown(space ID, page Addr, stopped abi.CPUSet, now Totals)
}

// Totals are the figures that go with an event.
type Totals struct{ Committed, Swapped Pages }

func (m *Memory) totals() Totals {
	return Totals{Committed: m.accounting.Committed().Total(), Swapped: m.slots.Used()}
}

// address space returns the address space that owns the frame, or 0 if an object does.
func (desc frameDescriptor) space() ID {
	if desc.use == ObjectPage {
		return 0
	}
	return desc.owner
}

func (m *Memory) traceStart() {
	if m.tracer != nil {
		m.tracer.Started(m.frames.Total(), m.slots.Total(), m.accounting.Limit())
	}
}

func (m *Memory) traceAssign(f Frame) {
	if m.tracer != nil {
		desc := m.frameTable[f]
		m.tracer.FrameAssigned(f, desc.use, desc.space(), desc.page)
	}
}

func (m *Memory) traceTable(f Frame, level pagetable.Level) {
	if m.tracer != nil {
		desc := m.frameTable[f]
		m.tracer.TableAdded(f, level, desc.owner, desc.page)
	}
}

func (m *Memory) traceFree(f Frame) {
	if m.tracer != nil {
		m.tracer.FrameFreed(f)
	}
}

// traceEvict records that a page has been evicted from f. to holds its swap slot, or is 0 if the page can be read again from a
// boot disk. space is one address space that mapped the page. For an object's page, space is 0 and page is an offset.
func (m *Memory) traceEvict(f Frame, space ID, page Addr, to PTE) {
	if m.tracer != nil {
		m.tracer.Evicted(space, page, f, to, m.totals())
	}
}

func (s *AddressSpace) tracePTE(page Addr, to PTE) {
	if s.mem.tracer != nil {
		s.mem.tracer.PTESet(s.id, page, to)
	}
}

func (s *AddressSpace) traceRegion(reg *region.Region) {
	if s.mem.tracer != nil {
		s.mem.tracer.RegionMapped(s.id, s.mem.describe(reg))
	}
}

func (s *AddressSpace) traceUnmap(r Range) {
	if s.mem.tracer != nil {
		s.mem.tracer.Unmapped(s.id, r)
	}
}

func (s *AddressSpace) traceGone() {
	if s.mem.tracer != nil {
		s.mem.tracer.AddressSpaceFreed(s.id)
	}
}

func (s *AddressSpace) traceFault(addr Addr, access Perm, how FaultKind) {
	if s.mem.tracer != nil {
		s.mem.tracer.Faulted(s.id, addr, access, how, s.mem.totals())
	}
}

func (m *Memory) traceAccessedCleared(f Frame) {
	if m.tracer != nil {
		m.tracer.AccessedCleared(f)
	}
}

func (m *Memory) traceHand(victim Frame) {
	if m.tracer != nil {
		m.tracer.HandMoved(victim)
	}
}

func (s *AddressSpace) traceQuota(policy string, now abi.Frames) {
	if s.mem.tracer != nil {
		s.mem.tracer.QuotaChanged(s.id, policy, now)
	}
}

func (s *AddressSpace) traceSecondChance(page Addr, f Frame) {
	if s.mem.tracer != nil {
		s.mem.tracer.SecondChance(s.id, page, f, s.mem.totals())
	}
}

func (s *AddressSpace) traceShootdown(page Addr, stopped abi.CPUSet) {
	if s.mem.tracer != nil {
		s.mem.tracer.ShotDown(s.id, page, stopped, s.mem.totals())
	}
}

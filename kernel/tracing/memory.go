package tracing

import (
	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/mm"
	"tidemark/mm/pagetable"
)

// A Tracer is an mm.Tracer. The words here are those of docs/trace.md.

var (
	accessNames = [...]string{mm.Read: "read", mm.Write: "write", mm.Exec: "execute"}
	useNames    = [...]string{mm.PrivatePage: "private", mm.ObjectPage: "object"}

	faultKindNames = [...]string{
		mm.Spurious:       "spurious",
		mm.ZeroFilled:     "zero-filled",
		mm.ZeroPageMapped: "zero-page",
		mm.FromPageCache:  "mapped",
		mm.FromDisk:       "read-in",
		mm.SwappedIn:      "swapped-in",
		mm.FromSwapCache:  "swap-cache",
		mm.Copied:         "copied",
		mm.Reused:         "reused",
	}
)

// Started implements mm.Tracer.
func (tr *Tracer) Started(frames, slots, commitLimit mm.Pages) {
	tr.add(wire.Record{
		Kind: wire.RecordMachine, CPUs: uint64(tr.cpus), Frames: uint64(frames), Slots: uint64(slots), CommitLimit: uint64(commitLimit),
	})
}

// FrameAssigned implements mm.Tracer.
func (tr *Tracer) FrameAssigned(f mm.Frame, use mm.Use, space mm.ID, page mm.Addr) {
	tr.add(wire.Record{Kind: wire.RecordFrame, Frame: uint64(f), Use: useNames[use], Space: uint64(space), Addr: uint64(page)})
}

// TableAdded implements mm.Tracer.
func (tr *Tracer) TableAdded(f mm.Frame, level pagetable.Level, space mm.ID, start mm.Addr) {
	tr.add(wire.Record{
		Kind: wire.RecordFrame, Frame: uint64(f), Use: "table", Level: uint64(level), Space: uint64(space), Addr: uint64(start),
	})
}

// FrameFreed implements mm.Tracer.
func (tr *Tracer) FrameFreed(f mm.Frame) {
	tr.add(wire.Record{Kind: wire.RecordFrame, Frame: uint64(f), Use: "free"})
}

// PTESet implements mm.Tracer.
func (tr *Tracer) PTESet(space mm.ID, page mm.Addr, to mm.PTE) {
	tr.add(wire.Record{Kind: wire.RecordEntry, Space: uint64(space), Addr: uint64(page), Entry: uint64(to)})
}

// RegionMapped implements mm.Tracer.
func (tr *Tracer) RegionMapped(space mm.ID, reg mm.RegionInfo) {
	r := wire.Record{Kind: wire.RecordRegion, Space: uint64(space), Addr: uint64(reg.Start), End: uint64(reg.End), Perm: reg.Perm.String()}
	if reg.Object == nil || reg.Object.Owner != nil { // in a trace, shared anonymous memory has no name
		r.Name, _ = reg.Name()
	}
	if reg.Shared {
		r.Shared = 1
	}
	tr.add(r)
}

// Unmapped implements mm.Tracer.
func (tr *Tracer) Unmapped(space mm.ID, r mm.Range) {
	tr.add(wire.Record{Kind: wire.RecordUnmap, Space: uint64(space), Addr: uint64(r.Start), End: uint64(r.End)})
}

// AddressSpaceFreed implements mm.Tracer.
func (tr *Tracer) AddressSpaceFreed(space mm.ID) {
	tr.add(wire.Record{Kind: wire.RecordSpaceGone, Space: uint64(space)})
}

// AccessedCleared implements mm.Tracer.
func (tr *Tracer) AccessedCleared(f mm.Frame) {
	tr.add(wire.Record{Kind: wire.RecordChance, Frame: uint64(f)})
}

// HandMoved implements mm.Tracer.
func (tr *Tracer) HandMoved(to mm.Frame) {
	tr.add(wire.Record{Kind: wire.RecordHand, Frame: uint64(to)})
}

// QuotaChanged implements mm.Tracer.
func (tr *Tracer) QuotaChanged(space mm.ID, policy string, now abi.Frames) {
	tr.add(wire.Record{Kind: wire.RecordQuota, Space: uint64(space), Name: policy, Count: now.Count, Index: now.Hand})
	for i := range now.Count {
		r := wire.Record{Kind: wire.RecordPlace, Space: uint64(space), Index: i, Addr: now.Pages[i]}
		if now.Used[i] {
			r.Accessed = 1
		}
		tr.add(r)
	}
}

// SecondChance implements mm.Tracer.
func (tr *Tracer) SecondChance(space mm.ID, page mm.Addr, f mm.Frame, now mm.Totals) {
	tr.memoryEvent(space, now, wire.Record{Kind: wire.RecordSpared, Addr: uint64(page), Frame: uint64(f)})
}

// Faulted implements mm.Tracer.
func (tr *Tracer) Faulted(space mm.ID, addr mm.Addr, access mm.Perm, how mm.FaultKind, now mm.Totals) {
	r := wire.Record{Kind: wire.RecordFault, Addr: uint64(addr), Access: accessNames[access], Served: faultKindNames[how]}
	tr.memoryEvent(space, now, r)
}

// Evicted implements mm.Tracer.
func (tr *Tracer) Evicted(space mm.ID, page mm.Addr, from mm.Frame, to mm.PTE, now mm.Totals) {
	r := wire.Record{Kind: wire.RecordDrop, Addr: uint64(page), Frame: uint64(from)}
	if to.Has(pagetable.Swapped) {
		r.Kind = wire.RecordEvict
		r.Slot = uint64(to.Slot())
	}
	tr.memoryEvent(space, now, r)
}

// ShotDown implements mm.Tracer.
func (tr *Tracer) ShotDown(space mm.ID, page mm.Addr, stopped abi.CPUSet, now mm.Totals) {
	tr.memoryEvent(space, now, wire.Record{Kind: wire.RecordShootdown, Addr: uint64(page), CPUs: uint64(stopped)})
}

// memoryEvent adds an event in the name of the running process, if there is one yet.
func (tr *Tracer) memoryEvent(space mm.ID, now mm.Totals, r wire.Record) {
	if tr.Kernel != nil && tr.Kernel.Current() != nil {
		r.PID = uint64(tr.Kernel.Current().Process.PID)
		r.CPU = uint64(tr.Kernel.Sched.CurrentCPU())
	}
	r.Space = uint64(space)
	r.Committed = uint64(now.Committed)
	r.Swapped = uint64(now.Swapped)
	tr.add(r)
}

package proc

import (
	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs"
	"tidemark/mm"
)

// A Tracer sends the launcher a record of what happens to memory.
type Tracer struct {
	host   fs.Host
	kernel *Kernel
	buffer []byte
}

// NewTracer returns a tracer that sends to host.
func NewTracer(host fs.Host) *Tracer { return &Tracer{host: host} }

// Flush sends the records that have gathered.
func (tr *Tracer) Flush() {
	if len(tr.buffer) > 0 {
		tr.host.Send(wire.Trace, tr.buffer)
		tr.buffer = tr.buffer[:0]
	}
}

func (tr *Tracer) add(r wire.Record) {
	if k := tr.kernel; r.PID == 0 && k != nil && k.current != nil {
		r.PID = uint64(k.current.Process.PID)
	}
	tr.buffer = r.Append(tr.buffer)
	if len(tr.buffer) > 32<<10 {
		tr.Flush()
	}
}

// Trace implements mm.Tracer.
func (tr *Tracer) Trace(e mm.Event, totals mm.Totals) {
	r := wire.Record{
		Kind: uint8(e.Kind), Space: uint64(e.Space), Values: []uint64{e.A, e.B, e.C},
		Committed: uint64(totals.Committed), Swapped: uint64(totals.Swapped),
	}
	if e.Object != nil && e.Object.Label != nil {
		r.Text, _ = e.Object.Label.Describe()
	}
	tr.add(r)
}

// record adds a record about p, after one that says where p's break now is.
func (tr *Tracer) record(p *Process, space mm.ID, kind uint8, text string, values ...uint64) {
	stats := p.k.Memory.Stats()
	r := wire.Record{PID: uint64(p.PID), Space: uint64(space), Committed: uint64(stats.Committed), Swapped: uint64(stats.Slots - stats.FreeSlots)}
	tr.heap(p)
	r.Kind = kind
	r.Text = text
	r.Values = values
	tr.add(r)
}

func (tr *Tracer) heap(p *Process) {
	if p.Space == nil {
		return
	}
	first, brk := p.Space.Break()
	var ceiling mm.Addr
	if p.Limit(abi.RLIMIT_DATA) != abi.RLIM_INFINITY {
		ceiling = p.Space.Ceiling()
	}
	tr.add(wire.Record{Kind: wire.RecordHeap, Space: uint64(p.Space.ID()), Values: []uint64{uint64(first), uint64(brk), uint64(ceiling)}})
}

// Call records a call that t has made, with its result and, for brk, its refusal.
func (tr *Tracer) Call(t *Thread, name string, args []Arg, result uint64, why abi.Refusal) {
	values := append(make([]uint64, 0, 11), result, uint64(why.Cause), uint64(why.Errno), why.Asked, why.Allowed)
	for _, a := range args {
		values = append(values, uint64(a))
	}
	tr.record(t.Process, t.Process.Space.ID(), wire.RecordCall, name, values...)
}

func (tr *Tracer) fork(child *Process) {
	tr.heap(child)
	tr.record(child.parent, child.parent.Space.ID(), wire.RecordFork, "", uint64(child.PID), uint64(child.Space.ID()))
}

func (tr *Tracer) exec(p *Process, path string) { tr.record(p, p.Space.ID(), wire.RecordExec, path) }

func (tr *Tracer) exit(p *Process, space mm.ID) {
	tr.record(p, space, wire.RecordExit, "", uint64(p.shellStatus()))
}

func (tr *Tracer) badFault(addr mm.Addr, access mm.Perm, what string) {
	p := tr.kernel.current.Process
	tr.record(p, p.Space.ID(), wire.RecordBadFault, what, uint64(addr), uint64(access))
}

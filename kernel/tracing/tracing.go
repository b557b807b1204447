// Package tracing sends the launcher a record of what happens to processes and their memory, for --trace.
package tracing

import (
	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs"
	"tidemark/mm"
	"tidemark/mm/disk"
	"tidemark/proc"
)

// A Tracer implements proc.Tracer, in this file, and mm.Tracer, in memory.go.
type Tracer struct {
	Kernel *proc.Kernel // nil until there is one

	host   fs.Host
	cpus   abi.CPUSet
	buffer []byte
}

// New returns a tracer that sends to host, for a machine with the given CPUs.
func New(host fs.Host, cpus abi.CPUSet) *Tracer { return &Tracer{host: host, cpus: cpus} }

// Flush sends the records that have gathered.
func (tr *Tracer) Flush() {
	if len(tr.buffer) > 0 {
		tr.host.Send(wire.Trace, tr.buffer)
		tr.buffer = tr.buffer[:0]
	}
}

func (tr *Tracer) add(r wire.Record) {
	const flushAbove = 32 << 10
	tr.buffer = r.Append(tr.buffer)
	if len(tr.buffer) > flushAbove {
		tr.Flush()
	}
}

// event adds a record about p and its address space, after one that says where p's break now is.
func (tr *Tracer) event(p *proc.Process, space mm.ID, r wire.Record) {
	tr.heap(p)
	stats := tr.Kernel.Memory.Stats()
	r.PID = uint64(p.PID)
	r.CPU = uint64(tr.Kernel.Sched.CurrentCPU())
	r.Space = uint64(space)
	r.Committed = uint64(stats.Committed)
	r.Swapped = uint64(stats.Slots - stats.FreeSlots)
	tr.add(r)
}

func (tr *Tracer) heap(p *proc.Process) {
	if p.AddressSpace == nil {
		return
	}
	first, brk := p.AddressSpace.Break()
	r := wire.Record{Kind: wire.RecordHeap, Space: uint64(p.AddressSpace.ID()), Addr: uint64(first), End: uint64(brk)}
	if p.Limit(abi.RLIMIT_DATA) != abi.RLIM_INFINITY {
		r.Limit = uint64(p.AddressSpace.Ceiling())
	}
	tr.add(r)
}

// Call records a call that t has made, with its result and, for brk, its refusal.
func (tr *Tracer) Call(t *proc.Thread, name string, args []proc.Arg, result uint64, why abi.Refusal) {
	r := wire.Record{
		Kind: wire.RecordCall, Name: name, Result: result,
		Cause: uint64(why.Cause), Errno: uint64(why.Errno), Asked: why.Asked, Allowed: why.Allowed,
	}
	for _, arg := range args {
		r.Args = append(r.Args, uint64(arg))
	}
	tr.event(t.Process, t.Process.AddressSpace.ID(), r)
}

// Note records a caption that p has written.
func (tr *Tracer) Note(p *proc.Process, text string) {
	tr.event(p, p.AddressSpace.ID(), wire.Record{Kind: wire.RecordNote, Name: text})
}

// Forked implements proc.Tracer.
func (tr *Tracer) Forked(parent, child *proc.Process) {
	tr.heap(child)
	r := wire.Record{Kind: wire.RecordFork, Child: uint64(child.PID), ChildSpace: uint64(child.AddressSpace.ID())}
	tr.event(parent, parent.AddressSpace.ID(), r)
}

// Execed implements proc.Tracer.
func (tr *Tracer) Execed(p *proc.Process, path string) {
	tr.event(p, p.AddressSpace.ID(), wire.Record{Kind: wire.RecordExec, Name: path})
}

// Exited implements proc.Tracer.
func (tr *Tracer) Exited(p *proc.Process, space mm.ID, status int) {
	tr.event(p, space, wire.Record{Kind: wire.RecordExit, Status: uint64(status)})
}

// BadFault implements proc.Tracer.
func (tr *Tracer) BadFault(p *proc.Process, addr mm.Addr, access mm.Perm, what string) {
	tr.event(p, p.AddressSpace.ID(), wire.Record{Kind: wire.RecordBadFault, Addr: uint64(addr), Access: accessNames[access], Reason: what})
}

var opNames = [...]string{disk.Read: "read", disk.Write: "write", disk.Flush: "flush"}

// Waiting implements proc.Tracer.
func (tr *Tracer) Waiting(t *proc.Thread, addr mm.Addr, op disk.Op) {
	r := wire.Record{Kind: wire.RecordWait, Thread: uint64(t.ID), Addr: uint64(addr), Reason: opNames[op]}
	tr.event(t.Process, t.Process.AddressSpace.ID(), r)
}

// Disk implements proc.Tracer.
func (tr *Tracer) Disk(p *proc.Process, kind wire.RecordKind, offset int64, count int) {
	tr.event(p, 0, wire.Record{Kind: kind, Index: uint64(offset), Count: uint64(count)})
}

// Woken implements proc.Tracer.
func (tr *Tracer) Woken(t *proc.Thread, addr mm.Addr) {
	tr.event(t.Process, t.Process.AddressSpace.ID(), wire.Record{Kind: wire.RecordWake, Thread: uint64(t.ID), Addr: uint64(addr)})
}

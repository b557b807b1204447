// Package recorder turns the kernel's raw records into a trace.
package recorder

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/trace"
)

// A Recorder writes one trace.
type Recorder struct {
	out     *bufio.Writer
	json    *json.Encoder
	changes []trace.Change // since the last event
}

// New returns a Recorder that writes to w.
func New(w io.Writer) *Recorder {
	out := bufio.NewWriterSize(w, 64<<10)
	return &Recorder{out: out, json: json.NewEncoder(out)}
}

// Add takes the body of a wire.Trace message. It writes out every event in it, since somebody may be watching.
func (rec *Recorder) Add(records []byte) error {
	for len(records) > 0 {
		r, rest, err := wire.DecodeRecord(records)
		if err != nil {
			return err
		}
		if err := rec.add(r); err != nil {
			return err
		}
		records = rest
	}
	return rec.out.Flush()
}

func (rec *Recorder) add(r wire.Record) error {
	if r.Kind == wire.RecordMachine {
		return rec.json.Encode(toHeader(r))
	}
	if op, ok := changeOps[r.Kind]; ok {
		rec.changes = append(rec.changes, toChange(op, r))
		return nil
	}
	kind, ok := eventKinds[r.Kind]
	if !ok {
		return errors.New("the kernel sent a record of an unknown kind")
	}
	e := toEvent(kind, r)
	if r.Kind < wire.RecordWait { // the events about disks have no changes, which belong to the page fault or call that is waiting
		e.Changes = rec.changes
		rec.changes = rec.changes[:0]
	}
	return rec.json.Encode(e)
}

// Finish writes the last line if the program ran to its end. Otherwise the trace is left cut off.
func (rec *Recorder) Finish(status int, complete bool) error {
	if complete {
		if err := rec.json.Encode(trace.Event{Kind: "end", Status: status, Changes: rec.changes}); err != nil {
			return err
		}
	}
	return rec.out.Flush()
}

var changeOps = map[wire.RecordKind]string{
	wire.RecordFrame:     "frame",
	wire.RecordEntry:     "entry",
	wire.RecordRegion:    "region",
	wire.RecordUnmap:     "unmap",
	wire.RecordHeap:      "heap",
	wire.RecordSpaceGone: "gone",
	wire.RecordChance:    "chance",
	wire.RecordHand:      "hand",
	wire.RecordQuota:     "quota",
	wire.RecordPlace:     "place",
}

var eventKinds = map[wire.RecordKind]string{
	wire.RecordCall:      "call",
	wire.RecordFault:     "fault",
	wire.RecordBadFault:  "bad-fault",
	wire.RecordEvict:     "evict",
	wire.RecordDrop:      "evict",
	wire.RecordFork:      "fork",
	wire.RecordExec:      "exec",
	wire.RecordExit:      "exit",
	wire.RecordSpared:    "second-chance",
	wire.RecordNote:      "note",
	wire.RecordShootdown: "shootdown",
	wire.RecordWait:      "wait",
	wire.RecordWake:      "wake",
	wire.RecordDiskWrite: "disk-write",
	wire.RecordDiskFlush: "disk-flush",
	wire.RecordCommit:    "commit",
}

// The fields that a record's kind does not use are zero, and so are left out of the JSON.

func toHeader(r wire.Record) trace.Header {
	h := trace.Header{
		Format: trace.Format, Version: trace.Version,
		Frames: int64(r.Frames), Slots: int64(r.Slots), CommitLimit: int64(r.CommitLimit),
	}
	if n := abi.CPUSet(r.CPUs).Len(); n > 1 {
		h.CPUs = n
	}
	return h
}

func toChange(op string, r wire.Record) trace.Change {
	return trace.Change{
		Op: op, Space: int(r.Space), Addr: trace.Hex(r.Addr), End: trace.Hex(r.End), Limit: trace.Hex(r.Limit),
		Frame: int64(r.Frame), Use: r.Use, Level: int(r.Level), Entry: trace.Hex(r.Entry),
		Perm: r.Perm, Name: r.Name, Shared: r.Shared != 0,
		Count: int(r.Count), Index: int(r.Index), Accessed: r.Accessed != 0,
	}
}

func toEvent(kind string, r wire.Record) trace.Event {
	e := trace.Event{
		Kind: kind, PID: int(r.PID), Thread: int(r.Thread), CPU: int(r.CPU), Space: int(r.Space), Committed: int64(r.Committed), Swapped: int64(r.Swapped),
		Addr: trace.Hex(r.Addr), Access: r.Access, Served: r.Served, Reason: r.Reason, Frame: int64(r.Frame),
		Child: int(r.Child), ChildSpace: int(r.ChildSpace), Status: int(r.Status),
	}
	switch r.Kind {
	case wire.RecordEvict:
		e.Slot = new(int64(r.Slot))
	case wire.RecordDiskWrite:
		e.Offset = int64(r.Index)
		e.Size = int(r.Count)
	case wire.RecordCommit:
		e.Blocks = int(r.Count)
	case wire.RecordExec:
		e.Path = r.Name
	case wire.RecordNote:
		e.Text = r.Name
	case wire.RecordShootdown:
		for cpu := range abi.CPUSet(r.CPUs).All() {
			e.Stopped = append(e.Stopped, int(cpu))
		}
	case wire.RecordCall:
		describeCall(&e, r)
	}
	return e
}

func describeCall(e *trace.Event, r wire.Record) {
	e.Call = r.Name
	e.Result = trace.Hex(r.Result)
	for _, arg := range r.Args {
		e.Args = append(e.Args, trace.Hex(arg))
	}
	errno := abi.ErrnoOf(int64(r.Result))
	if why := (abi.Refusal{Cause: abi.Cause(r.Cause), Asked: r.Asked, Allowed: r.Allowed}); why.Cause != abi.Granted {
		e.Cause = why.Cause.String()
		e.Reason = why.String()
		errno = abi.Errno(r.Errno)
	}
	if errno != 0 {
		e.Errno = errno.Name()
	}
}

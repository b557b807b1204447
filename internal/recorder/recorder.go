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
	changes []trace.Change
}

// New returns a Recorder that writes to w.
func New(w io.Writer) *Recorder {
	out := bufio.NewWriterSize(w, 64<<10)
	return &Recorder{out: out, json: json.NewEncoder(out)}
}

// The names of mm's Perm, Service, use and Kind values.
var (
	accessNames  = map[uint64]string{abi.PROT_READ: "read", abi.PROT_WRITE: "write", abi.PROT_EXEC: "execute"}
	serviceNames = [...]string{"spurious", "zero-filled", "zero-page", "mapped", "read-in", "swapped-in", "copied", "reused"}
	useNames     = [...]string{"free", "", "table", "private", "object"}
	regionNames  = [...]string{1: "[heap]", 2: "[stack]", 3: ""}
)

// Add takes the body of a wire.Trace message.
func (rec *Recorder) Add(records []byte) error {
	for len(records) > 0 {
		r, rest, err := wire.DecodeRecord(records)
		if err == nil {
			err = rec.convert(r)
		}
		if err != nil {
			return err
		}
		records = rest
	}
	return nil
}

func (rec *Recorder) convert(r wire.Record) error {
	var v [5]uint64
	copy(v[:], r.Values)
	if c, ok := toChange(r, v); ok {
		rec.changes = append(rec.changes, c)
		return nil
	}
	e := trace.Event{PID: int(r.PID), Space: int(r.Space), Committed: int64(r.Committed), Swapped: int64(r.Swapped), Changes: rec.changes}
	switch r.Kind {
	case wire.RecordMachine:
		return rec.json.Encode(trace.Header{Format: trace.Format, Version: trace.Version, Frames: int64(v[0]), Slots: int64(v[1]), CommitLimit: int64(v[2])})
	case wire.RecordFault:
		e.Kind = "fault"
		e.Addr = trace.Hex(v[0])
		e.Access = accessNames[v[1]]
		e.Served = serviceNames[v[2]%8]
	case wire.RecordBadFault:
		e.Kind = "bad-fault"
		e.Addr = trace.Hex(v[0])
		e.Access = accessNames[v[1]]
		e.Reason = r.Text
	case wire.RecordEvict:
		e.Kind = "evict"
		e.Addr = trace.Hex(v[0])
		e.Frame = int64(v[1])
		if v[2] != 0 {
			e.Slot = new(int64(v[2] >> 12))
		}
	case wire.RecordCall:
		describeCall(&e, r, v)
	case wire.RecordFork:
		e.Kind = "fork"
		e.Child = int(v[0])
		e.ChildSpace = int(v[1])
	case wire.RecordExec:
		e.Kind = "exec"
		e.Path = r.Text
	case wire.RecordExit:
		e.Kind = "exit"
		e.Status = int(v[0])
	default:
		return errors.New("the kernel sent a record of an unknown kind")
	}
	rec.changes = rec.changes[:0]
	return rec.json.Encode(e)
}

func describeCall(e *trace.Event, r wire.Record, v [5]uint64) {
	e.Kind = "call"
	e.Call = r.Text
	e.Result = trace.Hex(v[0])
	for _, arg := range r.Values[min(len(v), len(r.Values)):] {
		e.Args = append(e.Args, trace.Hex(arg))
	}
	why := abi.Refusal{Cause: abi.Cause(v[1]), Errno: uint32(v[2]), Asked: v[3], Allowed: v[4]}
	if why.Cause != abi.Granted {
		e.Cause, e.Reason = why.Cause.String(), why.String()
	} else if result := int64(v[0]); -256 < result && result < 0 {
		why.Errno = uint32(-result)
	}
	if why.Errno != 0 {
		e.Errno = abi.Errno(why.Errno).Name()
	}
}

func toChange(r wire.Record, v [5]uint64) (c trace.Change, ok bool) {
	c = trace.Change{Space: int(r.Space), Addr: trace.Hex(v[0]), End: trace.Hex(v[1])}
	switch r.Kind {
	case wire.RecordFrame:
		c = trace.Change{Op: "frame", Space: c.Space, Frame: int64(v[0]), Use: useNames[v[1]%5], Addr: trace.Hex(v[2] &^ 7), Level: int(v[2] & 7)}
		if c.Use == "object" {
			c.Space = 0
		}
	case wire.RecordEntry:
		c.Op, c.End, c.Entry = "entry", 0, c.End
	case wire.RecordRegion:
		perm := []byte("---")
		for bit := range perm {
			if v[2]>>bit&1 != 0 {
				perm[bit] = "rwx"[bit]
			}
		}
		c.Op = "region"
		c.Perm = string(perm)
		c.Name = regionNames[v[2]>>8&3] + r.Text
		c.Shared = v[2]>>16&1 != 0
	case wire.RecordUnmap:
		c.Op = "unmap"
	case wire.RecordHeap:
		c.Op = "heap"
		c.Limit = trace.Hex(v[2])
	case wire.RecordSpaceGone:
		c.Op = "gone"
	}
	return c, c.Op != ""
}

// Finish writes the last line if the program ran to its end. Otherwise the trace is a cut one.
func (rec *Recorder) Finish(status int, complete bool) error {
	if complete {
		if err := rec.json.Encode(trace.Event{Kind: "end", Status: status, Changes: rec.changes}); err != nil {
			return err
		}
	}
	return rec.out.Flush()
}

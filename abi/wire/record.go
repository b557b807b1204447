package wire

import "encoding/binary"

// A RecordKind says what a Record describes.
type RecordKind uint64

// The kinds, and the fields that each uses.
const (
	RecordMachine RecordKind = iota // CPUs, Frames, Slots, CommitLimit

	// Changes to the state of memory.
	RecordFrame     // Frame, Use, Addr, Level
	RecordEntry     // Addr, Entry
	RecordRegion    // Addr, End, Perm, Name, Shared
	RecordUnmap     // Addr, End
	RecordHeap      // Addr, End, Limit
	RecordSpaceGone // no other fields
	RecordChance    // Frame
	RecordHand      // Frame
	RecordQuota     // Name, Count, Index
	RecordPlace     // Index, Addr, Accessed

	// Events, which also have PID, CPU, Committed and Swapped.
	RecordCall      // Name, Args, Result, Cause, Errno, Asked, Allowed
	RecordFault     // Addr, Access, Served
	RecordBadFault  // Addr, Access, Reason
	RecordEvict     // Addr, Frame, Slot
	RecordDrop      // Addr, Frame: an eviction that needed no slot
	RecordFork      // Child, ChildSpace
	RecordExec      // Name
	RecordExit      // Status
	RecordSpared    // Addr, Frame
	RecordNote      // Name
	RecordShootdown // Addr, CPUs
	RecordWait      // Thread, Addr, Reason
	RecordWake      // Thread, Addr
	RecordDiskWrite // Index, the offset in bytes, and Count, the size
	RecordDiskFlush
	RecordCommit // Count, the blocks of the transaction
)

// A Record is one item of a trace, in binary form. The launcher converts records to JSON on the host, where the conversion is
// cheap. docs/trace.md says what the fields mean.
type Record struct {
	Kind               RecordKind
	PID, Thread, Space uint64
	Committed, Swapped uint64
	CPU, CPUs          uint64 // an abi.CPU, and an abi.CPUSet

	Frames, Slots, CommitLimit uint64

	Addr, End, Limit          uint64
	Frame, Level, Entry, Slot uint64
	Count, Index              uint64
	Shared, Accessed          uint64 // 1 or 0

	Args                         []uint64
	Result                       uint64
	Cause, Errno, Asked, Allowed uint64 // of an abi.Refusal

	Child, ChildSpace, Status uint64

	Name, Use, Perm, Access, Served, Reason string
}

// numbers and texts list the fields in the order in which they are sent.

func (r *Record) numbers() [30]*uint64 {
	return [...]*uint64{
		(*uint64)(&r.Kind), &r.PID, &r.Space, &r.Committed, &r.Swapped, &r.Frames, &r.Slots, &r.CommitLimit,
		&r.Addr, &r.End, &r.Limit, &r.Frame, &r.Level, &r.Entry, &r.Slot, &r.Count, &r.Index, &r.Shared, &r.Accessed,
		&r.Result, &r.Cause, &r.Errno, &r.Asked, &r.Allowed, &r.Child, &r.ChildSpace, &r.Status, &r.CPU, &r.CPUs,
		&r.Thread,
	}
}

func (r *Record) texts() [6]*string {
	return [...]*string{&r.Name, &r.Use, &r.Perm, &r.Access, &r.Served, &r.Reason}
}

// Append appends r's bytes to b.
func (r *Record) Append(b []byte) []byte {
	for _, number := range r.numbers() {
		b = binary.AppendUvarint(b, *number)
	}
	for _, text := range r.texts() {
		b = appendString(b, *text)
	}
	b = binary.AppendUvarint(b, uint64(len(r.Args)))
	for _, arg := range r.Args {
		b = binary.AppendUvarint(b, arg)
	}
	return b
}

// DecodeRecord decodes the first record in b, and returns what follows it.
func DecodeRecord(b []byte) (r Record, rest []byte, err error) {
	d := decoder{rest: b}
	for _, number := range r.numbers() {
		*number = d.number()
	}
	for _, text := range r.texts() {
		*text = d.string()
	}
	for range d.count() {
		r.Args = append(r.Args, d.number())
	}
	return r, d.rest, d.err
}

package wire

import "encoding/binary"

// A Record is one raw item of a trace. The launcher turns records into JSON on
// the host, where that is cheap.
type Record struct {
	Kind               uint8
	PID, Space         uint64
	Committed, Swapped uint64 // pages, after it happened
	Values             []uint64
	Text               string
}

// Kinds of record that are an mm.Event, with its A, B and C as their values.
const (
	RecordMachine = iota
	RecordFault
	RecordEvict
	RecordFrame
	RecordEntry
	RecordRegion
	RecordUnmap
	RecordSpaceGone
)

// Kinds of record that come from above mm, and their values.
const (
	RecordHeap     = 32 + iota // first break, break, highest break under the data limit or 0
	RecordCall                 // result, cause, errno, asked, allowed, then the arguments; Text is the name
	RecordFork                 // the child's pid and space
	RecordExec                 // Text is the path
	RecordExit                 // the status, as a shell shows it
	RecordBadFault             // address, access; Text says what is there
)

// Append appends r's bytes to b.
func (r *Record) Append(b []byte) []byte {
	for _, v := range [...]uint64{uint64(r.Kind), r.PID, r.Space, r.Committed, r.Swapped, uint64(len(r.Values))} {
		b = binary.AppendUvarint(b, v)
	}
	for _, v := range r.Values {
		b = binary.AppendUvarint(b, v)
	}
	return appendString(b, r.Text)
}

// DecodeRecord decodes the first record in b, and returns what follows it.
func DecodeRecord(b []byte) (r Record, rest []byte, err error) {
	d := decoder{rest: b}
	r = Record{Kind: uint8(d.number()), PID: d.number(), Space: d.number(), Committed: d.number(), Swapped: d.number()}
	for range d.count() {
		r.Values = append(r.Values, d.number())
	}
	r.Text = d.string()
	return r, d.rest, d.err
}

package wire

import "encoding/binary"

// An Op is an operation that the launcher can ask a running guest to perform.
type Op uint8

// The operations, and the fields that each uses. A relative path starts from WorkDir.
const (
	SignalFirst Op = iota // Number is the signal, for the first program
	RunAnother            // Args, Env
	ReadFile              // Path
	CreateFile            // Path, Data; Number is its permissions
	AppendFile            // Path, Data
)

// A Request gets any number of Replies, of which the last is Done or Failed.
type Request struct {
	ID        uint64 // chosen by the launcher
	Op        Op
	Number    uint64
	Path      string
	Data      []byte
	Args, Env []string
}

// Encode returns r's bytes.
func (r Request) Encode() []byte {
	b := binary.AppendUvarint(nil, r.ID)
	b = binary.AppendUvarint(b, uint64(r.Op))
	b = binary.AppendUvarint(b, r.Number)
	b = appendString(b, r.Path)
	b = appendStrings(b, r.Args)
	b = appendStrings(b, r.Env)
	return append(b, r.Data...)
}

// DecodeRequest undoes Encode. Data is a part of b.
func DecodeRequest(b []byte) (r Request, err error) {
	d := decoder{rest: b}
	r.ID = d.number()
	r.Op = Op(d.number())
	r.Number = d.number()
	r.Path = d.string()
	r.Args = d.strings()
	r.Env = d.strings()
	r.Data = d.rest
	return r, d.err
}

// A Part says what a Reply is.
type Part uint8

// The parts.
const (
	Output      Part = iota // Data is the next chunk of a file, or of a program's standard output
	ErrorOutput             // Data is the next chunk of a program's standard error
	Done                    // Number is a program's exit status
	Failed                  // Number is an errno, or for a program the exit status that Refused would carry; Data says why
)

// MaxReplyData is the maximum size of Data in one Reply.
const MaxReplyData = 32 << 10

// A Reply is a part of the answer to the Request with the same ID.
type Reply struct {
	ID     uint64
	Part   Part
	Number uint64
	Data   []byte
}

// Encode returns r's bytes.
func (r Reply) Encode() []byte {
	b := binary.AppendUvarint(nil, r.ID)
	b = binary.AppendUvarint(b, uint64(r.Part))
	b = binary.AppendUvarint(b, r.Number)
	return append(b, r.Data...)
}

// DecodeReply undoes Encode. Data is a part of b.
func DecodeReply(b []byte) (r Reply, err error) {
	d := decoder{rest: b}
	r.ID = d.number()
	r.Part = Part(d.number())
	r.Number = d.number()
	r.Data = d.rest
	return r, d.err
}

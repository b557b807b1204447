package trace

import "io"

// A Trace is a whole trace file, in memory.
type Trace struct {
	Header
	Events []Event
	// Cut is set if the file stops before its "end" event, as when the machine
	// timed out. Events then holds everything up to the cut.
	Cut bool
}

// Read reads a whole trace. Blank lines, CRLF and a byte-order mark are allowed.
// For a long trace, a Reader needs far less memory.
func Read(r io.Reader) (*Trace, error) {
	reader, err := NewReader(r)
	if err != nil {
		return nil, err
	}
	t := &Trace{Header: reader.Header()}
	for {
		e, err := reader.Next()
		if err == io.EOF {
			t.Cut = reader.Cut()
			return t, nil
		}
		if err != nil {
			return nil, err
		}
		t.Events = append(t.Events, e)
	}
}

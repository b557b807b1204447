package trace

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A Trace is a whole file.
type Trace struct {
	Header
	Events []Event
	// Cut is set if the file stops before its "end" event, as when the machine
	// timed out. Events then holds everything up to the cut.
	Cut bool
}

var errNotTrace = errors.New("not a Tidemark trace: make one with `tidemark run --trace FILE PROGRAM`")

// Read reads a trace. Blank lines, CRLF and a byte-order mark are allowed.
func Read(r io.Reader) (*Trace, error) {
	lines := bufio.NewScanner(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, 1<<30)
	t := &Trace{Cut: true}
	var damage error // in the latest line, which is a cut if no other follows
	for number := 1; lines.Scan(); number++ {
		line := lines.Bytes()
		switch {
		case len(bytes.TrimSpace(line)) == 0:
		case damage != nil:
			return nil, damage
		case t.Format == "":
			if json.Unmarshal(line, &t.Header) != nil || t.Format != Format || t.Version < 1 {
				return nil, errNotTrace
			}
			if t.Version > Version {
				return nil, fmt.Errorf("the trace has version %d, and this Tidemark reads up to %d: use a later one", t.Version, Version)
			}
		case !t.Cut:
			return nil, fmt.Errorf("line %d comes after the end of the trace", number)
		default:
			var e Event
			if err := json.Unmarshal(line, &e); err != nil {
				damage = fmt.Errorf("line %d of the trace is damaged: %w", number, err)
			} else if e.Kind == "" {
				return nil, fmt.Errorf("line %d of the trace is not an event", number)
			} else {
				t.Events = append(t.Events, e)
				t.Cut = e.Kind != "end"
			}
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if t.Format == "" {
		return nil, errNotTrace
	}
	return t, nil
}

// Calls returns the calls of the given name, in order.
func (t *Trace) Calls(name string) []Event {
	return t.filter(func(e *Event) bool { return e.Kind == "call" && e.Call == name })
}

// Faults returns the faults that were served at addresses from start up to end, in order.
func (t *Trace) Faults(start, end Hex) []Event {
	return t.filter(func(e *Event) bool { return e.Kind == "fault" && start <= e.Addr && e.Addr < end })
}

func (t *Trace) filter(keep func(*Event) bool) (events []Event) {
	for i := range t.Events {
		if keep(&t.Events[i]) {
			events = append(events, t.Events[i])
		}
	}
	return events
}

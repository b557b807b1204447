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

// maxLine is generous, because one event can carry the changes to a whole address space.
const maxLine = 1024 * 1024 * 1024

// Read reads a trace. Blank lines, CRLF and a byte-order mark are allowed.
func Read(r io.Reader) (*Trace, error) {
	lines := bufio.NewScanner(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, maxLine)
	p := parser{trace: &Trace{Cut: true}}
	for lines.Scan() {
		if err := p.parseLine(lines.Bytes()); err != nil {
			return nil, err
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if !p.hasHeader {
		return nil, errNotTrace
	}
	return p.trace, nil
}

// A parser builds a Trace a line at a time.
type parser struct {
	trace     *Trace
	number    int // of the latest line
	hasHeader bool
	damage    error // in the latest line, which is only a cut if no other follows
}

func (p *parser) parseLine(line []byte) error {
	p.number++
	if len(bytes.TrimSpace(line)) == 0 {
		return nil
	}
	if p.damage != nil {
		return p.damage
	}
	if !p.hasHeader {
		return p.parseHeader(line)
	}
	if !p.trace.Cut {
		return fmt.Errorf("line %d comes after the end of the trace", p.number)
	}
	return p.parseEvent(line)
}

func (p *parser) parseHeader(line []byte) error {
	var h Header
	if err := json.Unmarshal(line, &h); err != nil {
		return errNotTrace
	}
	if h.Format != Format || h.Version < 1 {
		return errNotTrace
	}
	if h.Version > Version {
		return fmt.Errorf("the trace has version %d, and this Tidemark reads up to %d: use a later one", h.Version, Version)
	}
	p.trace.Header = h
	p.hasHeader = true
	return nil
}

func (p *parser) parseEvent(line []byte) error {
	var e Event
	if err := json.Unmarshal(line, &e); err != nil {
		p.damage = fmt.Errorf("line %d of the trace is damaged: %w", p.number, err)
		return nil
	}
	if e.Kind == "" {
		return fmt.Errorf("line %d of the trace is not an event", p.number)
	}
	p.trace.Events = append(p.trace.Events, e)
	if e.Kind == "end" {
		p.trace.Cut = false
	}
	return nil
}

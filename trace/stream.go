package trace

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

var errNotTrace = errors.New("not a Tidemark trace: make one with `tidemark run --trace FILE PROGRAM`")

const (
	// maxLine is generous, because one event can carry the changes to a whole address space.
	maxLine  = 1024 * 1024 * 1024
	readSize = 64 * 1024
)

// A Reader reads a trace one event at a time, and keeps none of them. It accepts the same input as [Read].
type Reader struct {
	lines  *bufio.Scanner
	number int // of the latest line
	header Header
	ended  bool // the "end" event has been read
}

// NewReader reads the header of the trace in r.
func NewReader(r io.Reader) (*Reader, error) {
	lines := bufio.NewScanner(withoutBOM(r))
	lines.Buffer(make([]byte, readSize), maxLine)
	reader := &Reader{lines: lines}
	if err := reader.readHeader(); err != nil {
		return nil, err
	}
	return reader, nil
}

// withoutBOM decodes r according to its byte-order mark. A plain trace bypasses the decoder, whose
// small reads would have the scanner search a long line again and again.
func withoutBOM(r io.Reader) io.Reader {
	in := bufio.NewReader(r)
	first, err := in.Peek(1)
	if err != nil {
		return failed{err}
	}
	if first[0] < utf8.RuneSelf {
		return in
	}
	return transform.NewReader(in, unicode.BOMOverride(transform.Nop))
}

// failed repeats an error that Peek has used up.
type failed struct{ err error }

func (f failed) Read([]byte) (int, error) { return 0, f.err }

// Header returns the trace's first line.
func (r *Reader) Header() Header { return r.header }

// Cut reports whether the trace stopped before its "end" event. Call it after Next has returned io.EOF.
func (r *Reader) Cut() bool { return !r.ended }

// Next returns the next event, or io.EOF after the last one.
func (r *Reader) Next() (Event, error) { return r.NextInParts(nil) }

// NextInParts is like Next, for a caller that must limit its memory use. The fork or exit of a large process is one event with a
// change for every page. NextInParts passes such an event's changes to part, a few thousand at a time, and then returns the event
// with no Changes.
func (r *Reader) NextInParts(part func([]Change)) (Event, error) {
	line, err := r.nextLine()
	if err != nil {
		return Event{}, err
	}
	if r.ended {
		return Event{}, fmt.Errorf("line %d comes after the end of the trace", r.number)
	}
	e, err := parseEvent(line, part)
	if err != nil {
		return Event{}, r.damaged(err)
	}
	if e.Kind == "" {
		return Event{}, fmt.Errorf("line %d of the trace is not an event", r.number)
	}
	r.ended = e.Kind == "end"
	return e, nil
}

// Count returns how many events the trace in r has. It is quick because it parses
// only the header, so it also counts a last line that was cut off half way.
func Count(r io.Reader) (int, error) {
	reader, err := NewReader(r)
	if err != nil {
		return 0, err
	}
	for n := 0; ; n++ {
		_, err := reader.nextLine()
		if err == io.EOF {
			return n, nil
		}
		if err != nil {
			return 0, err
		}
	}
}

// damaged returns the error for a line that does not parse. If it is the last line, the trace was only cut off there.
func (r *Reader) damaged(cause error) error {
	number := r.number
	if _, err := r.nextLine(); err != nil {
		return err
	}
	return fmt.Errorf("line %d of the trace is damaged: %w", number, cause)
}

// nextLine returns the next line that is not blank, or io.EOF.
func (r *Reader) nextLine() ([]byte, error) {
	for r.lines.Scan() {
		r.number++
		if line := r.lines.Bytes(); len(bytes.TrimSpace(line)) > 0 {
			return line, nil
		}
	}
	if err := r.lines.Err(); err != nil {
		return nil, err
	}
	return nil, io.EOF
}

func (r *Reader) readHeader() error {
	line, err := r.nextLine()
	if err == io.EOF {
		return errNotTrace
	}
	if err != nil {
		return err
	}
	var h Header
	if err := json.Unmarshal(line, &h); err != nil {
		return errNotTrace
	}
	if h.Format != Format || h.Version < 1 {
		return errNotTrace
	}
	if h.Version > Version {
		return fmt.Errorf("the trace has version %d, and this Tidemark reads up to %d: use a newer Tidemark", h.Version, Version)
	}
	r.header = h
	return nil
}

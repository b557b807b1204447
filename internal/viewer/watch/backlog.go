package watch

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"sync"

	"tidemark/internal/viewer/replay"
	"tidemark/trace"
	"tidemark/user/size"
)

// How much of the past a browser that opens late can step through.
const (
	keptEvents = 20_000
	keptBytes  = 8 * size.MiB
)

// A backlog is the latest lines of a trace, and the state of memory before them.
// Its lock is never held while writing to a browser, so no browser can hold up the machine.
type backlog struct {
	mu      sync.Mutex
	header  *trace.Header // nil until the machine has started
	before  *replay.State
	lines   [][]byte // never changed once they are here
	size    int      // of lines, in bytes
	partial []byte   // a line whose end has not come
	stopped bool
	news    chan struct{} // closed, and replaced, whenever there is more
}

func newBacklog() *backlog {
	return &backlog{before: replay.New(), news: make(chan struct{})}
}

// Write takes the next bytes of the trace.
func (b *backlog) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for piece := range bytes.Lines(p) {
		b.partial = append(b.partial, piece...)
		if !bytes.HasSuffix(piece, []byte("\n")) {
			break
		}
		line := b.partial
		b.partial = nil
		if err := b.add(line); err != nil {
			return 0, fmt.Errorf("cannot watch the trace: %w", err)
		}
	}
	b.announce()
	return len(p), nil
}

func (b *backlog) add(line []byte) error {
	if b.header == nil {
		b.header = new(trace.Header)
		return json.Unmarshal(line, b.header)
	}
	b.lines = append(b.lines, line)
	b.size += len(line)
	for len(b.lines) > keptEvents || b.size > keptBytes && len(b.lines) > 1 {
		if err := b.foldOldest(); err != nil {
			return err
		}
	}
	return nil
}

// foldOldest applies the oldest line to the saved state, and discards the line.
func (b *backlog) foldOldest() error {
	var e trace.Event
	if err := json.Unmarshal(b.lines[0], &e); err != nil {
		return err
	}
	b.before.Apply(&e)
	b.size -= len(b.lines[0])
	b.lines[0] = nil
	b.lines = b.lines[1:]
	return nil
}

func (b *backlog) stop() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stopped = true
	b.announce()
}

func (b *backlog) announce() {
	close(b.news)
	b.news = make(chan struct{})
}

// An update is what one browser has yet to see.
type update struct {
	header  trace.Header
	restart *replay.State // if not nil, the browser must begin again from this
	lines   [][]byte
	seen    int // how many events it will then have seen
	stopped bool
	news    <-chan struct{}
}

// nothingSeen is the count of a browser that must begin again.
const nothingSeen = -1

// since returns the update for a browser that has seen the given number of events.
func (b *backlog) since(seen int) update {
	b.mu.Lock()
	defer b.mu.Unlock()
	u := update{seen: seen, stopped: b.stopped, news: b.news}
	if b.header == nil {
		return u
	}
	if seen < b.before.Events {
		u.header = *b.header
		u.restart = b.before.Clone()
		seen = b.before.Events
	}
	u.lines = slices.Clone(b.lines[seen-b.before.Events:])
	u.seen = seen + len(u.lines)
	return u
}

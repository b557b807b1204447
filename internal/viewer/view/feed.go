package view

import (
	"encoding/json"
	"io"

	"tidemark/internal/viewer/replay"
	"tidemark/trace"
)

// A page reads a feed, which is JSON Lines whether it is packed into the page or comes from a live machine:
//
//	{"start": ...}    forget everything, and begin here
//	{"state": [...]}  changes that make memory as it was before the first event
//	{"part": [...]}   some changes of the next event, which has too many for one line
//	{"event": ...}    as in the trace
//	{"stop": ...}     there is no more
//
// The feed is private to one build of Tidemark. web/types.js describes it to the scripts.

// Start is what a page knows before its first event.
type Start struct {
	Title  string       `json:"title"`
	Header trace.Header `json:"header"`
	Show   string       `json:"show"`
	At     string       `json:"at"`
	Total  int          `json:"total"` // events in the whole trace, or 0 if that is not known
	Live   bool         `json:"live"`
}

// Stop tells how a feed ended.
type Stop struct {
	Events int  `json:"events"` // how many it had
	Cut    bool `json:"cut"`    // the trace ended early
	Full   bool `json:"full"`   // the page had no room for the rest
}

// changesPerLine keeps the lines short that describe a large machine.
const changesPerLine = 4096

// WriteStart begins a feed, with memory in the given state.
func WriteStart(w io.Writer, start Start, state *replay.State) error {
	out := json.NewEncoder(w)
	err := out.Encode(map[string]any{
		"start":     start,
		"first":     state.Events + 1,
		"processes": state.Processes(),
		"command":   state.Command,
	})

	var batch []trace.Change
	flush := func() {
		if err == nil && len(batch) > 0 {
			err = out.Encode(map[string]any{"state": batch})
		}
		batch = batch[:0]
	}
	state.Describe(func(c trace.Change) {
		batch = append(batch, c)
		if len(batch) == changesPerLine {
			flush()
		}
	})
	flush()
	return err
}

// WriteStop ends a feed.
func WriteStop(w io.Writer, stop Stop) error {
	return json.NewEncoder(w).Encode(map[string]any{"stop": stop})
}

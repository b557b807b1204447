// Package view turns a trace into one web page that needs nothing else. The page's own files are in web.
package view

import (
	"compress/gzip"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"tidemark/internal/viewer/replay"
	"tidemark/trace"
)

// Write writes the page for the trace in r, which it reads only as far as the page goes. Nothing from the
// guest becomes markup: the feed goes in compressed and in base64, and the scripts only ever set text.
func Write(ctx context.Context, w io.Writer, r io.Reader, options Options) (Stop, error) {
	events, err := trace.NewReader(r)
	if err != nil {
		return Stop{}, err
	}
	before, after := frame("'none'")
	if _, err := io.WriteString(w, before); err != nil {
		return Stop{}, err
	}

	text := base64.NewEncoder(base64.StdEncoding, w)
	packed, _ := gzip.NewWriterLevel(text, gzip.BestSpeed) // the level is valid
	stop, err := writeFeed(ctx, packed, events, options)
	if err != nil {
		return Stop{}, err
	}
	if err := errors.Join(packed.Close(), text.Close()); err != nil {
		return Stop{}, err
	}
	_, err = io.WriteString(w, after)
	return stop, err
}

func writeFeed(ctx context.Context, w io.Writer, events *trace.Reader, options Options) (Stop, error) {
	if options.Total > 0 && options.From > options.Total {
		return Stop{}, pastTheEnd(options.From, options.Total)
	}
	state, err := stateBefore(ctx, events, options.From)
	if err != nil {
		return Stop{}, err
	}
	start := Start{Title: options.Title, Header: events.Header(), Show: options.Show, At: options.At, Total: options.Total}
	if err := WriteStart(w, start, state); err != nil {
		return Stop{}, err
	}
	stop, err := copyEvents(ctx, w, events, options)
	if err != nil {
		return Stop{}, err
	}
	if stop.Events == 0 && options.From > 1 {
		return Stop{}, pastTheEnd(options.From, options.From-1)
	}
	return stop, WriteStop(w, stop)
}

// stateBefore replays the events that come before the given one.
func stateBefore(ctx context.Context, events *trace.Reader, first int) (*replay.State, error) {
	state := replay.New()
	for state.Events+1 < first {
		e, err := next(ctx, events, state.Edit)
		if err == io.EOF {
			return nil, pastTheEnd(first, state.Events)
		}
		if err != nil {
			return nil, err
		}
		state.Apply(&e)
	}
	return state, nil
}

// copyEvents goes on until the range or the trace ends, or the page is full.
func copyEvents(ctx context.Context, w io.Writer, events *trace.Reader, options Options) (Stop, error) {
	out := json.NewEncoder(w)
	var stop Stop
	var writeErr error
	changes := 0
	for options.To == 0 || options.From+stop.Events <= options.To {
		full := stop.Events == MaxEvents || changes >= MaxChanges
		e, err := next(ctx, events, func(part []trace.Change) {
			if !full && writeErr == nil {
				writeErr = out.Encode(map[string]any{"part": part})
				changes += len(part)
			}
		})
		if err == io.EOF {
			stop.Cut = events.Cut()
			break
		}
		if err := errors.Join(err, writeErr); err != nil {
			return Stop{}, err
		}
		if full {
			stop.Full = true
			break
		}
		if err := out.Encode(&e); err != nil {
			return Stop{}, err
		}
		stop.Events++
		changes += len(e.Changes)
	}
	return stop, nil
}

// next lets Ctrl-C stop a long read.
func next(ctx context.Context, events *trace.Reader, part func([]trace.Change)) (trace.Event, error) {
	if err := ctx.Err(); err != nil {
		return trace.Event{}, err
	}
	return events.NextInParts(part)
}

func pastTheEnd(from, total int) error {
	return fmt.Errorf("--from %d is past the end of the trace, which has %d events", from, total)
}

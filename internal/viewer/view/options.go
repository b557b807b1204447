package view

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// What a page holds. The browser keeps every change, so that it can step backwards.
const (
	MaxEvents  = 250_000
	MaxChanges = 2_000_000
)

var (
	// Filters are the values of Options.Show.
	Filters = []string{"all", "program", "heap"}
	// Landmarks are the values of Options.At.
	Landmarks = []string{"fork", "copy", "eviction", "refusal", "brk", "shootdown"}
)

// Options say which part of a trace a page has, and how it opens.
type Options struct {
	Title    string
	Show     string
	At       string // or "" for the first event of interest
	From, To int    // events, counted from 1; a To of 0 is the last
	Total    int    // events in the trace, or 0 if that is not known
}

// Check finds mistakes in the flags of `tidemark view`.
func (o Options) Check() error {
	switch {
	case !slices.Contains(Filters, o.Show):
		return fmt.Errorf("--show takes one of %s, not %q", strings.Join(Filters, ", "), o.Show)
	case o.At != "" && !slices.Contains(Landmarks, o.At):
		return fmt.Errorf("--at takes one of %s, not %q", strings.Join(Landmarks, ", "), o.At)
	case o.From < 1:
		return errors.New("--from counts events from 1")
	case o.To != 0 && o.To < o.From:
		return fmt.Errorf("--to %d comes before --from %d", o.To, o.From)
	}
	return nil
}

// TooLong reports whether the range is known to have more events than a page holds.
func (o Options) TooLong() bool {
	last := o.Total
	if o.To != 0 {
		last = min(last, o.To)
	}
	return last-o.From+1 > MaxEvents
}

package trace

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestReaderGivesEventsBeforeTheRestHasCome(t *testing.T) {
	lines := strings.SplitAfter(version1(t), "\n")
	notYet := errors.New("the rest has not come")
	r, err := NewReader(io.MultiReader(strings.NewReader(lines[0]+lines[1]), iotest.ErrReader(notYet)))
	if err != nil || r.Header().Frames != 58311 {
		t.Fatalf("got %v, %v", r, err)
	}
	if e, err := r.Next(); err != nil || e.Kind != "fault" {
		t.Errorf("the first event is %+v, %v", e, err)
	}
	if _, err := r.Next(); err != notYet {
		t.Errorf("got %v; want the reader's error", err)
	}
}

func TestCountPassesOverBlankLines(t *testing.T) {
	if n, err := Count(strings.NewReader(strings.ReplaceAll(version1(t), "\n", "\r\n\r\n"))); n != 91 || err != nil {
		t.Errorf("got %d, %v; want 91", n, err)
	}
	if _, err := Count(strings.NewReader("words\n")); err != errNotTrace {
		t.Errorf("got %v for a file of words", err)
	}
}

func TestALongEventComesInParts(t *testing.T) {
	const count = 10*changesPerPart + 1
	header, _, _ := strings.Cut(version1(t), "\n")
	changes := strings.Repeat(`,{"op":"entry","addr":"0x1000"}`, count)
	text := header + "\n" + `{"event":"exit","changes":[` + changes[1:] + `],"pid":2}`
	for saved, want := range map[string]int{text: count, text[:len(text)-20]: 0} {
		r, _ := NewReader(strings.NewReader(saved))
		got := 0
		e, err := r.NextInParts(func(part []Change) { got += len(part) })
		if got != want || e.Changes != nil || want > 0 && e.PID != 2 || want == 0 && err != io.EOF {
			t.Errorf("got %d changes, then %+v, %v; want %d", got, e, err, want)
		}
	}
}

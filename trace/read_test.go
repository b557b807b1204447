package trace

import (
	"bytes"
	"encoding/json"
	"os"
	"strings"
	"testing"
)

// testdata/v1.jsonl was written by a real kernel. It must never change, and must always open whole.
func version1(t testing.TB) string {
	text, err := os.ReadFile("testdata/v1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestVersion1OpensWhole(t *testing.T) {
	text := version1(t)
	for _, saved := range []string{text, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n\r\n")} {
		tr, err := Read(strings.NewReader(saved))
		if err != nil || tr.Cut {
			t.Fatalf("got %v, %v", tr, err)
		}
		var again bytes.Buffer
		lines := json.NewEncoder(&again)
		lines.Encode(tr.Header)
		for _, e := range tr.Events {
			lines.Encode(e)
		}
		if again.String() != text {
			t.Error("writing the trace again does not give the same bytes: something was lost")
		}
	}
}

func TestCutOpensUpToTheCut(t *testing.T) {
	text := version1(t)
	for cut := strings.Index(text, "\n"); cut < len(text)-1; cut += 997 {
		tr, err := Read(strings.NewReader(text[:cut]))
		if want := strings.Count(text[:cut+1], "\n") - 1; err != nil || !tr.Cut || len(tr.Events) != want {
			t.Fatalf("cut at byte %d: %v; want %d events", cut, err, want)
		}
	}
}

func TestOtherFilesAreRefused(t *testing.T) {
	header, _, _ := strings.Cut(version1(t), "\n")
	for text, want := range map[string]string{
		"": "not a Tidemark trace", "\x7fELF\x00": "not a Tidemark trace", `{"version":1}`: "not a Tidemark trace",
		`{"format":"tidemark-trace","version":2}`:  "version 2",
		header + "\n{oops\n" + `{"event":"end"}`:   "line 2 of the trace is damaged",
		header + "\n{}\n":                          "line 2 of the trace is not an event",
		header + "\n" + `{"event":"end"}` + "\n{}": "line 3 comes after the end",
	} {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v; want %q", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(version1(f)[:1500])
	f.Fuzz(func(t *testing.T, text string) {
		if tr, err := Read(strings.NewReader(text)); err == nil && (tr.Version != Version || !tr.Cut && tr.Events[len(tr.Events)-1].Kind != "end") {
			t.Errorf("accepted %+v", tr)
		}
	})
}

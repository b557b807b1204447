package viewer

import (
	"os"
	"strings"
	"testing"

	"tidemark/internal/viewer/view"
	. "tidemark/tests/harness"
)

const traceHeader = `{"format":"tidemark-trace","version":1,"frames":60000,"slots":9,"commit_limit":9}` + "\n"

func TestViewOffersARange(t *testing.T) {
	t.Parallel()
	const event = `{"event":"fault"}` + "\n"
	file := Write(t, "long.jsonl", traceHeader+strings.Repeat(event, view.MaxEvents+10))
	page := Write(t, "page.html", "old")
	Contains(t, Tidemark(t, "view", "-o", page, file).String(), "status 0", "has 250010 events, and a page holds 250000", "--from 250001 --to 250010")
	old := Read(t, page)
	Contains(t, old, "<!doctype html>")

	damaged := Write(t, "damaged.jsonl", traceHeader+event+"{\n"+event)
	for want, args := range map[string][]string{
		"line 3 of the trace is damaged": {damaged},
		"past the end of the trace":      {"--from", "4", damaged},
		"comes before --from":            {"--from", "3", "--to", "2", file},
		"counts events from 1":           {"--from", "0", file},
		"--show takes one of":            {"--show", "some", file},
		"--at takes one of":              {"--at", "noon", file},
	} {
		Contains(t, Tidemark(t, append([]string{"view", "-o", page}, args...)...).String(), "status 125", want)
	}
	if Read(t, page) != old {
		t.Error("a failure changed the old page")
	}
	if files, _ := os.ReadDir(strings.TrimSuffix(page, "page.html")); len(files) != 1 {
		t.Errorf("beside the page are %v", files)
	}
}

package grading

import (
	"regexp"
	"strings"
)

// A head keeps the start of what a test prints, and the very end, however much a student's loop adds between.
type head struct {
	strings.Builder
	last string
}

func (h *head) Write(p []byte) (int, error) {
	h.Builder.Write(p[:min(len(p), max(64<<10-h.Len(), 0))])
	h.last += string(p)
	h.last = h.last[max(len(h.last)-1024, 0):]
	return len(p), nil
}

var (
	unfilled  = regexp.MustCompile(`lab \w+: \w+ is not written yet`)
	ceremony  = regexp.MustCompile(`^(=== |--- (PASS|FAIL)|PASS$|FAIL$|goroutine \d|Tidemark, built|so far: status 0$)|the kernel's log:$`)
	callFrame = regexp.MustCompile(`^[\w./()*\[\]-]+\(.*\)$|^created by `)
	location  = regexp.MustCompile(`^(\S+\.(?:go|s):\d+)(?: .*0x.*)?$`)
	testPlace = regexp.MustCompile(`^\w+\.go:\d+: `)
)

// gist keeps what a student needs of a test's output: the messages, and of a stack trace the lines in this tree.
func gist(output string) string {
	if hole := unfilled.FindString(output); hole != "" {
		return hole
	}
	var kept []string
	for line := range strings.Lines(output) {
		line = strings.TrimSpace(line)
		if at := location.FindStringSubmatch(line); at != nil {
			if file, ours := strings.CutPrefix(at[1], "tidemark/"); ours {
				kept = append(kept, "  at "+file)
			}
		} else if line != "" && !ceremony.MatchString(line) && (!callFrame.MatchString(line) || strings.HasPrefix(line, "panic:")) {
			kept = append(kept, testPlace.ReplaceAllString(line, ""))
		}
	}
	return shorten(strings.Join(kept, "\n"), 12)
}

func shorten(text string, most int) string {
	lines := strings.Split(strings.TrimSpace(strings.ToValidUTF8(text, "?")), "\n")
	if len(lines) > most {
		lines = append(lines[:most], "...")
	}
	return strings.Join(lines, "\n")
}

package labtest

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"tidemark/labs"
)

// How much of a failure is shown. `make grade TEST=NAME` shows the rest.
const (
	maxMessageLines = 12
	maxReportLines  = 40
	maxFrames       = 6
	maxLineLength   = 300
)

var (
	// ceremony matches the lines that every test prints, and rapid's account of its own search.
	ceremony = regexp.MustCompile(`^(=== |--- (PASS|FAIL|SKIP)|PASS$|FAIL$|exit status |\[signal |Tidemark, built|so far: status 0$` +
		`|the kernel's log:$|\[rapid\] (draw|OK)|To reproduce, |Failed test output:)`)
	logPrefix = regexp.MustCompile(`^\w+\.go:\d+: ?`)
	// goroutine matches the start of one goroutine's stack, which runs to the next blank line.
	goroutine = regexp.MustCompile(`^goroutine \d+ .*\[(.*)\]:$|^runtime stack:$`)
	frame     = regexp.MustCompile(`(?m)^\s*\S*?([\w.()*\[\]]+)\([^\n]*\)\n\s*tidemark/(\S+\.go):(\d+)`)
)

// explain returns what a student is told of a test.
func (r result) explain(test labs.Test) string {
	if r.unbuilt != "" {
		return doesNotBuild + r.unbuilt
	}
	if r.passed && !strings.HasSuffix(test.Name, "Report") {
		return ""
	}
	messages, stacks := split(printable(r.output))
	if r.passed {
		return shorten(messages, maxReportLines)
	}
	if r.timedOut && test.Package != labs.GuestTests {
		messages = nil // they only list the tests that were running
	}
	parts := []string{r.summary, shorten(messages, maxMessageLines), where(stacks)}
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	if len(parts) == 0 {
		return "it stopped without saying why, as it would if it had used up the memory"
	}
	return strings.Join(parts, "\n")
}

// split separates a test's messages from the stacks that Go prints at a panic or a timeout.
func split(output string) (messages, stacks []string) {
	inStack := false
	for line := range strings.Lines(output) {
		line = strings.TrimSpace(line)
		if goroutine.MatchString(line) {
			stacks = append(stacks, "")
			inStack = true
		}
		if line == "" || ceremony.MatchString(line) {
			inStack = false
		}
		if inStack {
			stacks[len(stacks)-1] += line + "\n"
			continue
		}
		line = logPrefix.ReplaceAllString(line, "")
		line = strings.TrimSuffix(line, " [recovered, repanicked]")
		if line != "" && !ceremony.MatchString(line) && !slices.Contains(messages, line) {
			messages = append(messages, line)
		}
	}
	return messages, stacks
}

// where returns the frames in our tree of the stack that says most: one that is in
// the student's work, and running rather than waiting. Go prints a panic's own stack first.
func where(stacks []string) string {
	var best []string
	bestRank := 0
	for _, stack := range stacks {
		frames, inWork := framesOf(stack)
		rank := min(len(frames), 1)
		if inWork {
			rank++
		}
		if header, _, _ := strings.Cut(stack, "\n"); inWork && strings.Contains(header, "[runn") {
			rank++
		}
		if rank > bestRank {
			best = frames
			bestRank = rank
		}
	}
	return shorten(best, maxFrames)
}

func framesOf(stack string) (frames []string, inWork bool) {
	for _, match := range frame.FindAllStringSubmatch(stack, -1) {
		function, file, line := match[1], match[2], match[3]
		if strings.HasPrefix(file, "internal/") || strings.Contains(file, "/tidemark_") { // the grader's own
			continue
		}
		inWork = inWork || labs.IsWork(file)
		frames = append(frames, fmt.Sprintf("  at %s:%s, in %s", file, line, function))
	}
	return slices.Compact(frames), inWork
}

// compilerGist returns the first few of the compiler's complaints.
func compilerGist(stderr string) string {
	const most = 6
	for _, sign := range []string{"out of memory", "signal: killed", "signal: CPU time", "file too large", "cannot allocate memory"} {
		if strings.Contains(stderr, sign) {
			return "the compiler ran out of time, memory or disk: is there a huge array or constant?"
		}
	}
	var lines []string
	for line := range strings.Lines(printable(stderr)) {
		line = strings.TrimRight(line, "\n")
		if !strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "go: downloading") && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return cmp.Or(shorten(lines, most), "the compiler stopped without saying why")
}

func shorten(lines []string, most int) string {
	var kept []string
	for _, line := range lines[:min(len(lines), most)] {
		if len(line) > maxLineLength {
			line = strings.ToValidUTF8(line[:maxLineLength], "") + "..."
		}
		kept = append(kept, line)
	}
	if len(lines) > most {
		kept = append(kept, "...")
	}
	return strings.Join(kept, "\n")
}

// printable keeps a student's bytes from giving orders to the terminal that shows them.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\r' {
			return -1
		}
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

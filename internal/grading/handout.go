// Package grading cuts handouts from the source tree, and marks what comes back.
package grading

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"tidemark/internal/tree"
	"tidemark/labs"
)

// forInstructors are left out of every handout.
var forInstructors = []string{"labs/solutions_test.go", "docs/teaching.md", ".ci", ".github"}

var instructorsRow = regexp.MustCompile(`(?m)^\|.*docs/teaching\.md.*\n`)

// Handout writes the tree that students get into out, which must be new or empty.
func Handout(lab labs.Lab, root, out string) error {
	if entries, _ := os.ReadDir(out); len(entries) > 0 {
		return fmt.Errorf("%s is not empty: choose a new folder", out)
	}
	omit := slices.Concat(forInstructors, lab.Omit)
	return tree.Copy(root, out, func(name string, contents []byte) ([]byte, error) {
		switch {
		case slices.ContainsFunc(omit, func(path string) bool { return strings.HasPrefix(name+"/", path+"/") }):
			return nil, nil
		case name == "README.md" && !strings.HasPrefix(string(contents), "> "):
			contents = instructorsRow.ReplaceAll(contents, nil)
			return fmt.Appendf(nil, "> This is the handout for the `%s` lab. Start at [labs/%[1]s.md](labs/%[1]s.md).\n\n%s", lab.Name, contents), nil
		case slices.Contains(lab.Files, name):
			holed, err := cut(lab.Name, string(contents))
			if err != nil {
				return nil, fmt.Errorf("%s: %w", filepath.Join(root, name), err)
			}
			return []byte(holed), nil
		}
		return contents, nil
	})
}

// cut replaces each of a lab's holes with a panic that names it. A hole named "-" is just removed.
func cut(lab, source string) (string, error) {
	var out strings.Builder
	hole := ""
	holes := 0
	for line := range strings.Lines(source) {
		marker := strings.TrimSpace(line)
		name, starts := strings.CutPrefix(marker, "// lab:"+lab+" ")
		switch {
		case starts && hole == "":
			hole = name
			holes = holes + 1
		case hole == "":
			out.WriteString(line)
		case marker == "// lab:end":
			if hole != "-" {
				fmt.Fprintf(&out, "\t// lab:%s %s\n\tpanic(%q)\n%s", lab, hole, "lab "+lab+": "+hole+" is not written yet", line)
			}
			hole = ""
		case strings.HasPrefix(marker, "// lab:"):
			return "", fmt.Errorf("the hole %s runs into another", hole)
		}
	}
	if hole != "" || holes == 0 {
		return "", fmt.Errorf("want holes that start with `// lab:%s NAME` and end with `// lab:end`", lab)
	}
	return strings.TrimRight(out.String(), "\n") + "\n", nil
}

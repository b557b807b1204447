package mutate

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"tidemark/labs"
)

// Goal is the percentage of mutants that a lab's tests must catch.
const Goal = 90

// SurvivorsFile returns the name, from the top of the tree, of the file that explains a lab's survivors:
//
//	# A comment.
//	frame.Allocator.Take: the key of a mutant
//	frame.Allocator.Drop: another, which has the same reason
//		The reason is indented, and may take several lines.
func SurvivorsFile(lab labs.Lab) string {
	return filepath.Join(labs.ForInstructors, "survivors", lab.Name+".txt")
}

// Explained returns the keys that have a reason in the lab's file. A lab with no survivors needs no file.
func Explained(root string, lab labs.Lab) (map[string]bool, error) {
	text, err := os.ReadFile(filepath.Join(root, SurvivorsFile(lab)))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return explained(string(text)), nil
}

func explained(text string) map[string]bool {
	keys := map[string]bool{}
	var waiting []string // for their reason
	for line := range strings.Lines(text) {
		words := strings.TrimSpace(line)
		switch {
		case words == "":
			waiting = nil
		case strings.HasPrefix(words, "#"):
		case strings.HasPrefix(line, words):
			waiting = append(waiting, words)
		default:
			for _, key := range waiting {
				keys[key] = true
			}
			waiting = nil
		}
	}
	return keys
}

// Faults says what is wrong with r, given the keys that are explained. It is empty if all is well.
func (r Result) Faults(explained map[string]bool) string {
	var text strings.Builder
	if 100*r.Killed() < Goal*r.Total {
		fmt.Fprintf(&text, "# Fewer than %d%% were caught.\n\n", Goal)
	}
	stale := maps.Clone(explained)
	for _, m := range r.Survivors {
		delete(stale, m.Key)
		if !explained[m.Key] {
			fmt.Fprintf(&text, "# Unexplained, at %s:%d\n%s\n\n", m.File, m.Line, m.Key)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(stale)) {
		fmt.Fprintf(&text, "# Explained, but caught or gone: %s\n", key)
	}
	return text.String()
}

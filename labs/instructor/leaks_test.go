//go:build slow

package instructor

import (
	"maps"
	"path"
	"regexp"
	"strings"
	"testing"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// routine matches a line that any Go file might have.
var routine = regexp.MustCompile(`^(//|package |import |"|func |if err != nil|return( nil)?(, nil|, err| err)?$)`)

// excerpts returns what would show that some other text was copied from this: each very long line
// of code, and each run of four. Spacing is ignored, and so is the // of code that is in a comment.
func excerpts(text []byte, uncomment bool) map[string]bool {
	const shortest, long, run = 8, 70, 4
	found := map[string]bool{}
	var lines []string
	for line := range strings.Lines(string(text)) {
		line = strings.Join(strings.Fields(line), " ")
		if uncomment {
			line = strings.TrimLeft(line, "/> ")
		}
		line, _, _ = strings.Cut(line, " // ")
		if len(line) < shortest || routine.MatchString(line) {
			continue
		}
		lines = append(lines, line)
		if len(line) >= long {
			found[line] = true
		}
		if len(lines) >= run {
			found[strings.Join(lines[len(lines)-run:], "\n")] = true
		}
	}
	return found
}

// secretsOf returns the excerpts of a lab's solution that its own starter code does not give.
func secretsOf(source *handout.Source, lab labs.Lab) map[string]bool {
	secrets := map[string]bool{}
	for _, name := range lab.Files {
		maps.Copy(secrets, excerpts(source.Files[name], false))
	}
	for _, starter := range source.Starter(lab) {
		for excerpt := range excerpts(starter, false) {
			delete(secrets, excerpt)
		}
	}
	return secrets
}

func TestLabsHandoutsHoldNoSolution(t *testing.T) {
	source, err := handout.ReadSource(treeRoot(t))
	check(t, err)
	forEachLab(t, func(t *testing.T, lab labs.Lab) {
		secrets := secretsOf(source, lab)
		if len(secrets) == 0 {
			t.Fatal("the solution has nothing that its starter code lacks")
		}
		// Any handout that sets the lab is made of files from these two.
		for _, plan := range []handout.Plan{handout.Term(), {Labs: []string{lab.Name}}} {
			files, err := source.Handout(plan)
			check(t, err)
			for name, text := range files {
				for excerpt := range excerpts(text, true) {
					if secrets[excerpt] {
						t.Errorf("where %v are set, %s has this from the solution:\n%s", plan.Labs, name, excerpt)
					}
				}
			}
		}
	})
}

func TestLabsHandoutsHaveNoDeadLink(t *testing.T) {
	source, err := handout.ReadSource(treeRoot(t))
	check(t, err)
	// A handout drops a dead link without a word, which would hide a slip in the source.
	wantLiveLinks(t, source.Files)
	forEachLab(t, func(t *testing.T, lab labs.Lab) {
		files, err := source.Handout(handout.From(lab.Name))
		check(t, err)
		wantLiveLinks(t, files)
	})
}

var (
	markdownCode = regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
	localLink    = regexp.MustCompile(`\]\(([^)#:\s]+)[)#]`)
)

func wantLiveLinks(t *testing.T, files tree.Files) {
	t.Helper()
	for name, text := range files {
		if path.Ext(name) != ".md" || strings.HasPrefix(name, labs.StarterDir) {
			continue
		}
		for _, match := range localLink.FindAllSubmatch(markdownCode.ReplaceAll(text, nil), -1) {
			target := path.Join(path.Dir(name), string(match[1]))
			if !files.Has(target) && len(files.Inside(target)) == 0 {
				t.Errorf("%s links to %s, which is not there", name, target)
			}
		}
	}
}

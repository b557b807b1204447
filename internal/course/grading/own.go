package grading

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/labtest"
	"tidemark/internal/course/submission"
	"tidemark/internal/course/tree"
	"tidemark/internal/launch"
	"tidemark/labs"
)

// An ownTree is the tree that `make grade` is run in: a student's, or the full source.
type ownTree struct {
	source   *handout.Source
	manifest handout.Manifest
	work     tree.Files
	edited   []string // source files, other than work, that are not as they were handed out
}

func readOwnTree(root string) (*ownTree, error) {
	source, err := handout.ReadSource(root)
	if err != nil {
		return nil, err
	}
	t := &ownTree{source: source, work: source.Files.Only(labs.IsWork)}
	if !source.IsHandout {
		return t, nil
	}
	t.manifest, err = handout.ReadManifest(root)
	if err != nil {
		return nil, err
	}
	changed, _, err := t.manifest.Changes(root)
	for _, name := range changed {
		if !labs.IsWork(name) && path.Ext(name) != ".md" && !strings.HasPrefix(name, ".") {
			t.edited = append(t.edited, name)
		}
	}
	// The class grader will not see a file that was added and is not work, such as a student's own test.
	source.Files = source.Files.Only(func(name string) bool { return labs.IsWork(name) || t.manifest.Lists(name) })
	return t, err
}

// labsToGrade chooses for a student who has named none.
func (g Grader) labsToGrade(t *ownTree) ([]labs.Lab, error) {
	if g.Test != "" {
		for _, lab := range labs.All {
			if _, err := g.narrow(lab); err == nil {
				return []labs.Lab{lab}, nil
			}
		}
		return nil, fmt.Errorf("no lab has a test %q", g.Test)
	}
	if !t.source.IsHandout {
		return labs.All, nil
	}
	if t.manifest.For != "" {
		lab, err := labs.Find(t.manifest.For)
		return []labs.Lab{lab}, err
	}
	set := t.manifest.Set()
	if len(set) == 0 {
		return nil, errors.New("every lab in this tree is solved: name one, as in make grade LAB=brk")
	}
	started := slices.DeleteFunc(slices.Clone(set), func(lab labs.Lab) bool { return !t.source.Started(lab, t.work) })
	if len(started) == 0 {
		return set[:1], nil
	}
	return started, nil
}

// Tree grades the tree at g.Root on one lab, and runs its code on this computer.
// Its error means that grading itself failed, and says nothing of the work.
func (g Grader) Tree(ctx context.Context, lab labs.Lab) (labtest.Report, error) {
	t, err := readOwnTree(g.Root)
	if err != nil {
		return labtest.Report{}, err
	}
	return g.gradeOwn(ctx, t, lab)
}

// Own is `make grade`. If name is "", it chooses the labs. It reports whether every test passed.
func (g Grader) Own(ctx context.Context, name string, out io.Writer) (full bool, err error) {
	t, err := readOwnTree(g.Root)
	if err != nil {
		return false, err
	}
	chosen, err := g.choose(t, name)
	if err != nil {
		return false, err
	}
	full = true
	for _, lab := range chosen {
		fmt.Fprintf(out, "Grading %s.\n", lab.Name)
		report, err := g.gradeOwn(ctx, t, lab)
		if err != nil {
			return false, err
		}
		printReport(out, lab, report, t.warnings(lab))
		full = full && report.Score() == report.Max()
	}
	return full, nil
}

func (g Grader) choose(t *ownTree, name string) ([]labs.Lab, error) {
	if name == "" {
		return g.labsToGrade(t)
	}
	lab, err := labs.Find(name)
	return []labs.Lab{lab}, err
}

func (g Grader) gradeOwn(ctx context.Context, t *ownTree, lab labs.Lab) (labtest.Report, error) {
	lab, err := g.narrow(lab)
	if err != nil {
		return labtest.Report{}, err
	}
	if _, _, err := launch.CheckQEMU(ctx); err != nil {
		return labtest.Report{}, err
	}
	ours, err := oursIn(t.source)
	if err != nil {
		return labtest.Report{}, err
	}
	config := labtest.Config{Lab: lab, Root: g.Root, Ours: ours, Slow: g.slowness(), Verbose: g.Test != ""}
	tester, err := labtest.Native(config)
	if err != nil {
		return labtest.Report{}, err
	}
	defer tester.Close()
	return tester.Test(ctx, t.work)
}

// warnings returns what may make the score differ from the one that the student expects.
func (t *ownTree) warnings(lab labs.Lab) []string {
	var warnings []string
	for _, name := range t.manifest.Needs(lab) {
		needed, _ := labs.Find(name) // Needs returns only labs that exist
		if !t.source.Started(needed, t.work) {
			const advice = "Do that lab first, or ask your instructor for its solution."
			warnings = append(warnings, fmt.Sprintf("%s needs %s, which is still its starter code. %s", lab.Name, name, advice))
		}
	}
	if len(t.edited) > 0 {
		warnings = append(warnings, "your instructor's grader will ignore your changes to "+submission.Brief(t.edited))
	}
	return warnings
}

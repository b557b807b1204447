package grading

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"tidemark/internal/course/edition"
	"tidemark/internal/course/handout"
	"tidemark/internal/course/labtest"
	"tidemark/internal/course/tree"
	"tidemark/internal/launch/tempdir"
	"tidemark/labs"
)

// Work from an earlier edition of the labs is passed to that edition's own tidemark command.

// editionNamedBy returns the earlier edition that a manifest has named, if that is what err is about.
func editionNamedBy(err error) (edition.Edition, bool) {
	other, ok := errors.AsType[*handout.EditionError](err)
	if !ok {
		return edition.Edition{}, false
	}
	return edition.Find(other.Edition)
}

// gradeEarlier grades the files that a student sent with the tree of an earlier edition.
// It returns that grader's notes, and a report, which is nil if that grader could not choose what to grade.
func (g Grader) gradeEarlier(ctx context.Context, e edition.Edition, lab labs.Lab, sent tree.Files) (*labtest.Report, []string, error) {
	dir, err := e.Unpack(ctx, g.Root)
	if err != nil {
		return nil, nil, err
	}
	scratch, err := tempdir.New("tidemark-edition-")
	if err != nil {
		return nil, nil, err
	}
	defer os.RemoveAll(scratch)
	packed, err := sent.Zip()
	if err != nil {
		return nil, nil, err
	}
	archive := filepath.Join(scratch, "work.zip")
	if err := os.WriteFile(archive, packed, 0o644); err != nil {
		return nil, nil, err
	}

	out := filepath.Join(scratch, "results")
	args := []string{"grade", "--single", "--lab", lab.Name, "--slow", fmt.Sprint(g.slowness()), "-o", out, archive}
	if g.Test != "" {
		args = append(args, "--test", labs.FormerTestName(lab.Tests()[0].Name))
	}
	if printed, err := edition.Command(ctx, dir, args...).CombinedOutput(); err != nil {
		return nil, nil, fmt.Errorf("the grader of edition %d failed: %s: %w", e.Number, strings.TrimSpace(string(printed)), err)
	}
	text, err := os.ReadFile(filepath.Join(out, "results.json"))
	if err != nil {
		return nil, nil, err
	}
	return decodeResults(text, lab)
}

// decodeResults turns an earlier edition's results.json back into a report, with today's names for the tests.
func decodeResults(text []byte, lab labs.Lab) (*labtest.Report, []string, error) {
	var file results
	if err := json.Unmarshal(text, &file); err != nil {
		return nil, nil, err
	}
	notes := strings.FieldsFunc(file.Output, func(c rune) bool { return c == '\n' })
	if file.Extra.Ungraded {
		return nil, notes, nil
	}
	report := new(labtest.Report)
	for _, test := range file.Tests {
		outcome := labtest.Outcome{Stage: labtest.HiddenStage, Passed: test.Status == "passed", Output: test.Output}
		outcome.Name = labs.CurrentTestName(test.Name)
		outcome.Points = test.MaxScore
		for _, stage := range lab.Stages {
			if slices.ContainsFunc(stage.Tests, func(t labs.Test) bool { return t.Name == outcome.Name }) {
				outcome.Stage = stage.Name
			}
		}
		report.Outcomes = append(report.Outcomes, outcome)
	}
	return report, notes, nil
}

// releaseEarlier releases an earlier edition's solution into the student's tree at dir.
func releaseEarlier(ctx context.Context, root string, e edition.Edition, lab labs.Lab, dir string, out io.Writer) error {
	source, err := e.Unpack(ctx, root)
	if err != nil {
		return err
	}
	cmd := edition.Command(ctx, source, "solution", lab.Name, dir)
	cmd.Stdout = out
	cmd.Stderr = out
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("the solution of edition %d: %w", e.Number, err)
	}
	return nil
}

package grading

import (
	"context"
	"io"

	"tidemark/internal/course/labtest"
	"tidemark/internal/course/submission"
	"tidemark/labs"
)

// Single grades one student's folder or archive, and writes out/results.json.
func (g Grader) Single(ctx context.Context, lab labs.Lab, place, out string, progress io.Writer) error {
	sent, err := submission.OpenSingle(place, out)
	if err != nil {
		return err
	}
	folder, err := openResults(out, lab)
	if err != nil {
		return err
	}
	s, err := g.newClassGrader(ctx, lab)
	if err != nil {
		return err
	}
	defer s.tester.Close()
	r, err := s.grade(ctx, sent)
	if err != nil {
		return err
	}
	// Gradescope has no blank. Without a score it would show the student an error of its own, and not our reason.
	if r.report == nil {
		r.report = new(labtest.Failure(s.lab, "not graded"))
		r.ungraded = true
	}
	printReport(progress, lab, *r.report, r.notes)
	return folder.writeStudent(".", r)
}

package grading

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unicode"

	"tidemark/internal/course/edition"
	"tidemark/internal/course/handout"
	"tidemark/internal/course/labtest"
	"tidemark/internal/course/submission"
	"tidemark/internal/launch"
	"tidemark/internal/launch/image"
	"tidemark/labs"
)

// A row is how one student did.
type row struct {
	student string
	report  *labtest.Report // nil if they could not be graded, which is not the same as 0
	notes   []string
	answers []byte

	ungraded bool // the report only stands for a blank
}

// A classGrader grades one lab for students whose code we do not trust.
type classGrader struct {
	grader     Grader
	lab        labs.Lab // with its hidden tests
	assignment submission.Assignment
	tester     *labtest.Tester
}

func (g Grader) newClassGrader(ctx context.Context, lab labs.Lab) (*classGrader, error) {
	if _, _, err := launch.CheckQEMU(ctx); err != nil {
		return nil, err
	}
	source, err := handout.ReadSource(g.Root)
	if err != nil {
		return nil, err
	}
	lab, hidden, err := labtest.WithHidden(lab, source.Files)
	if err != nil {
		return nil, err
	}
	s := &classGrader{grader: g}
	s.lab, err = g.narrow(lab)
	if err != nil {
		return nil, err
	}
	s.assignment, err = submission.NewAssignment(source, lab)
	if err != nil {
		return nil, err
	}
	ours, err := oursIn(source)
	if err != nil {
		return nil, err
	}
	kernel, err := g.sandboxKernel(ctx, source)
	if err != nil {
		return nil, err
	}
	config := labtest.Config{Lab: s.lab, Root: g.Root, Ours: ours.With(hidden), Slow: g.slowness()}
	s.tester, err = labtest.Sandboxed(ctx, config, kernel, s.assignment.Start)
	return s, err
}

// sandboxKernel returns the image of a kernel that has no starter code, and none of a student's code.
func (g Grader) sandboxKernel(ctx context.Context, source *handout.Source) (string, error) {
	if g.Sandbox != "" {
		return g.Sandbox, nil
	}
	if source.IsHandout {
		return "", errors.New("a handout's kernel is not fit to be the sandbox: grade submissions from the full source")
	}
	built, err := image.Build(ctx, g.Root)
	return filepath.Join(built, image.Kernel), err
}

// grade returns a student's row. Its error means that grading itself failed, which the row says too.
func (s *classGrader) grade(ctx context.Context, sent *submission.Submission) (row, error) {
	work, readErr := s.assignment.Read(sent)
	r := row{student: sent.Student, notes: slices.Clip(sent.Notes), answers: work.Answers}
	if earlier, ok := editionNamedBy(readErr); ok {
		return s.gradeWithEdition(ctx, earlier, work, r)
	}
	current, err := s.gradeWork(ctx, work, readErr, r)

	// Without a manifest, the only sign of an earlier edition is that the work does not build.
	doesNotBuild := current.report != nil && current.report.Unbuilt != ""
	hasManifest := slices.ContainsFunc(work.Sent.Names(), func(name string) bool { return path.Base(name) == handout.ManifestFile })
	earlier, looksEarlier := edition.Guess(work.Sent)
	if !doesNotBuild || hasManifest || !looksEarlier {
		return current, err
	}
	retried, err := s.gradeWithEdition(ctx, earlier, work, r)
	if retried.report != nil && retried.report.Score() <= current.report.Score() {
		return current, err
	}
	if retried.report == nil {
		retried.notes = append(retried.notes, "with this edition it does not build: "+firstLine(current.report.Unbuilt))
	}
	return retried, err
}

// gradeWithEdition fills in r with the result from an earlier edition's grader.
func (s *classGrader) gradeWithEdition(ctx context.Context, e edition.Edition, work submission.Work, r row) (row, error) {
	report, notes, err := s.grader.gradeEarlier(ctx, e, s.lab, work.Sent)
	if err != nil {
		r.notes = append(r.notes, "not graded: "+firstLine(err.Error()))
		if errors.Is(err, edition.ErrNoHistory) {
			return r, nil
		}
		return r, fmt.Errorf("%q was not graded: %w", r.student, err)
	}
	r.report = report
	r.notes = slices.Concat(r.notes, []string{fmt.Sprintf("graded with edition %d of the labs", e.Number)}, notes)
	return r, nil
}

// gradeWork fills in r with the result from this edition's tests. readErr is the error from reading the work.
func (s *classGrader) gradeWork(ctx context.Context, work submission.Work, readErr error, r row) (row, error) {
	if readErr != nil {
		r.notes = append(r.notes, "not graded: "+readErr.Error())
		return r, nil
	}
	r.notes = append(r.notes, work.Notes...)
	if work.Files == nil {
		r.report = new(labtest.Failure(s.lab, "there was no work to test"))
		return r, nil
	}

	report, err := s.tester.Test(ctx, work.Files)
	if err != nil {
		r.notes = append(r.notes, "not graded: "+firstLine(err.Error()))
		return r, fmt.Errorf("%q was not graded: %w", r.student, err)
	}
	r.report = &report
	switch {
	case report.Forgery != "":
		r.notes = append(r.notes, "forged: "+report.Forgery)
	case report.Unbuilt != "":
		r.notes = append(r.notes, "it does not build: "+firstLine(report.Unbuilt))
	case report.Score() == 0:
		r.notes = append(r.notes, "every test failed, the first with: "+firstLine(report.Outcomes[0].Output))
	}
	return r, nil
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

// Class grades every submission in a folder or a zip, and writes the results into the folder out.
func (g Grader) Class(ctx context.Context, lab labs.Lab, submissions, out string, progress io.Writer) error {
	class, err := submission.OpenClass(submissions, out)
	if err != nil {
		return err
	}
	defer class.Close()
	folder, err := openResults(out, lab)
	if err != nil {
		return err
	}
	fmt.Fprintf(progress, "Grading %d submissions for %s.\n", len(class.Submissions), lab.Name)
	s, err := g.newClassGrader(ctx, lab)
	if err != nil {
		return err
	}
	defer s.tester.Close()

	rows := make([]row, len(class.Submissions))
	failures := make([]error, len(rows))
	var mu sync.Mutex // guards finished and progress
	finished := 0
	inParallel(ctx, g.Jobs, len(rows), func(i int) {
		rows[i], failures[i] = s.grade(ctx, class.Submissions[i])
		if ctx.Err() != nil {
			return
		}
		failures[i] = errors.Join(failures[i], folder.writeStudent(rows[i].student, rows[i]))
		mu.Lock()
		defer mu.Unlock()
		finished++
		fmt.Fprintf(progress, "[%d/%d] %s\n", finished, len(rows), rows[i])
	})
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	sheet, err := folder.writeSpreadsheet(s.lab, rows)
	if err == nil {
		fmt.Fprintln(progress, sheet)
	}
	return errors.Join(append(failures, err)...)
}

// inParallel calls do with each number below count, jobs at a time, until ctx ends.
func inParallel(ctx context.Context, jobs, count int, do func(i int)) {
	var workers sync.WaitGroup
	turns := make(chan struct{}, max(jobs, 1))
	for i := 0; i < count && ctx.Err() == nil; i++ {
		turns <- struct{}{}
		workers.Go(func() {
			do(i)
			<-turns
		})
	}
	workers.Wait()
}

func (r row) String() string {
	score := "blank"
	if r.report != nil {
		score = fmt.Sprintf("%d/%d", r.report.Score(), r.report.Max())
	}
	return strings.TrimSpace(fmt.Sprintf("%q: %s %s", r.student, score, r.note()))
}

// note returns the notes as one line that is safe to print.
func (r row) note() string {
	return strings.Join(strings.FieldsFunc(strings.Join(r.notes, "; "), unicode.IsControl), " ")
}

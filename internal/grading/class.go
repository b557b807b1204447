package grading

import (
	"context"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"tidemark/internal/tree"
)

// A result is one student's.
type result struct {
	student string
	report  Report
	notes   []string
}

// Class grades each folder in submissions, and writes out/grades.csv and out/STUDENT/results.json.
func (g Grader) Class(ctx context.Context, submissions, out string, progress io.Writer) error {
	entries, err := os.ReadDir(submissions)
	if err != nil {
		return err
	}
	outInfo, _ := os.Stat(out) // it may not exist yet
	var results []result
	for _, e := range entries {
		switch info, _ := os.Stat(filepath.Join(submissions, e.Name())); {
		case strings.HasPrefix(e.Name(), ".") || e.Name() == "__MACOSX" || os.SameFile(info, outInfo):
		case info == nil || !info.IsDir():
			fmt.Fprintf(progress, "skipping %q, which is not a folder\n", e.Name())
		default:
			results = append(results, result{student: e.Name()})
		}
	}
	if len(results) == 0 {
		return fmt.Errorf("%s has no submissions: want one folder for each student", submissions)
	}

	var mu sync.Mutex // guards finished, err and progress
	var workers sync.WaitGroup
	finished := 0
	turns := make(chan struct{}, g.Jobs)
	g.Jobs = 1 // for each of them
	for i := range results {
		turns <- struct{}{}
		workers.Go(func() {
			defer func() { <-turns }()
			r := &results[i]
			failure := g.submission(ctx, filepath.Join(submissions, r.student), filepath.Join(out, r.student), r, io.Discard)
			mu.Lock()
			defer mu.Unlock()
			finished++
			if failure != nil {
				err = errors.Join(err, fmt.Errorf("%q was not graded: %w", r.student, failure))
				r.notes = append(r.notes, "not graded: "+failure.Error())
			}
			fmt.Fprintf(progress, "[%d/%d] %q: %d/%d %s\n", finished, len(results), r.student, r.report.Score(), g.Lab.Points(), strings.Join(r.notes, "; "))
		})
	}
	workers.Wait()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	sheet := filepath.Join(out, "grades.csv")
	fmt.Fprintln(progress, sheet)
	return errors.Join(err, tree.Write(sheet, g.spreadsheet(results), 0o644))
}

// Single grades one student's folder, and writes out/results.json.
func (g Grader) Single(ctx context.Context, submission, out string, progress io.Writer) error {
	return g.submission(ctx, submission, out, new(result), progress)
}

// submission puts the lab's own files from a student's folder into a fresh
// handout, and grades that. Nothing else of theirs is used.
func (g Grader) submission(ctx context.Context, folder, out string, r *result, progress io.Writer) error {
	dir, err := os.MkdirTemp("", "tidemark-submission-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if _, err := os.Stat(folder); err != nil {
		return err
	} else if err := Handout(g.Lab, g.Root, dir); err != nil {
		return err
	}
	for _, name := range g.Lab.Files {
		if contents, err := findFile(os.DirFS(folder), name); err != nil {
			r.notes = append(r.notes, err.Error())
		} else if err := os.WriteFile(filepath.Join(dir, name), contents, 0o644); err != nil {
			return err
		}
	}
	r.report, err = g.Tree(ctx, dir, progress)
	if err != nil {
		return err
	}
	return tree.Write(filepath.Join(out, "results.json"), g.gradescope(*r), 0o644)
}

// findFile finds a student's version of the file name. They may have sent the
// whole tree, that tree inside a folder, or just the files. Links are not followed.
func findFile(submission fs.FS, name string) ([]byte, error) {
	var inPlace, loose []string
	_ = fs.WalkDir(submission, ".", func(found string, d fs.DirEntry, err error) error { // what cannot be read is missing
		switch {
		case err != nil || !d.Type().IsRegular() || d.Name() != path.Base(name):
		case strings.HasSuffix("/"+found, "/"+name):
			inPlace = append(inPlace, found)
		case packageOf(submission, found) == path.Base(path.Dir(name)):
			loose = append(loose, found)
		}
		return nil
	})
	if slices.Contains(inPlace, name) {
		inPlace = []string{name}
	} else if len(inPlace) == 0 {
		inPlace = loose
	}
	switch len(inPlace) {
	case 0:
		return nil, fmt.Errorf("%s is missing", name)
	case 1:
		return fs.ReadFile(submission, inPlace[0])
	}
	return nil, fmt.Errorf("%s could be any of %q", name, inPlace)
}

func packageOf(submission fs.FS, name string) string {
	source, _ := fs.ReadFile(submission, name)
	file, err := parser.ParseFile(token.NewFileSet(), name, string(source), parser.PackageClauseOnly)
	if err != nil {
		return ""
	}
	return file.Name.Name
}

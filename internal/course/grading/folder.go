package grading

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// A resultsFolder is where one lab's results go. The first lab to be graded into it gets the
// plain names. Any other has its own name added, as in grades-cow.csv, and so overwrites nothing.
type resultsFolder struct {
	dir, lab string
	suffix   string
}

// openResults makes the folder now, so that a mistake in its name shows before the grading and not after.
func openResults(dir string, lab labs.Lab) (resultsFolder, error) {
	f := resultsFolder{dir: dir, lab: lab.Name}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return f, err
	}
	if f.holdsOthers("grades.csv", labOfSpreadsheet) || f.holdsOthers("results.json", labOfResults) || f.holdsOthers("*/results.json", labOfResults) {
		f.suffix = "-" + lab.Name
	}
	return f, nil
}

// holdsOthers reports whether any file that matches pattern is not for our lab.
func (f resultsFolder) holdsOthers(pattern string, labOf func([]byte) string) bool {
	names, _ := fs.Glob(os.DirFS(f.dir), pattern) // the pattern is valid
	for _, name := range names {
		text, _ := os.ReadFile(filepath.Join(f.dir, name)) // what cannot be read is not ours
		if labOf(text) != f.lab {
			return true
		}
	}
	return false
}

// writeStudent writes a row's files into a folder within f. It leaves none from an earlier grading that is no longer true.
func (f resultsFolder) writeStudent(folder string, r row) error {
	var results []byte
	if r.report != nil {
		results = encodeResults(f.lab, r)
	}
	return errors.Join(
		writeOrRemove(filepath.Join(f.dir, folder, "results"+f.suffix+".json"), results),
		writeOrRemove(filepath.Join(f.dir, folder, "answers-"+f.lab+".md"), r.answers),
	)
}

func writeOrRemove(name string, contents []byte) error {
	if contents != nil {
		return tree.Write(name, contents, 0o644)
	}
	if err := os.Remove(name); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// writeSpreadsheet returns the name that it wrote.
func (f resultsFolder) writeSpreadsheet(lab labs.Lab, rows []row) (string, error) {
	name := filepath.Join(f.dir, "grades"+f.suffix+".csv")
	return name, tree.Write(name, encodeSpreadsheet(lab, rows), 0o644)
}

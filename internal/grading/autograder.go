package grading

import (
	"archive/zip"
	"bytes"
	"embed"
	"errors"
	"os"
	"path/filepath"

	"tidemark/internal/tree"
	"tidemark/labs"
)

//go:embed gradescope
var scripts embed.FS

// Autograder writes the archive for Gradescope: its two scripts, and the handout. So it holds no solution to the lab.
func Autograder(lab labs.Lab, root, name string) error {
	dir, err := os.MkdirTemp("", "tidemark-autograder-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	err = errors.Join(Handout(lab, root, filepath.Join(dir, "tidemark")), os.WriteFile(filepath.Join(dir, "lab"), []byte(lab.Name+"\n"), 0o644))
	for from, to := range map[string]string{"setup.sh": "setup.sh", "run.sh": "run_autograder"} {
		text, missing := scripts.ReadFile("gradescope/" + from)
		err = errors.Join(err, missing, os.WriteFile(filepath.Join(dir, to), text, 0o755))
	}
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	err = errors.Join(err, w.AddFS(os.DirFS(dir)), w.Close())
	if err != nil {
		return err
	}
	return tree.Write(name, archive.Bytes(), 0o644)
}

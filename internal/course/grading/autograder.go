package grading

import (
	"context"
	_ "embed"
	"os"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/labtest"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

var (
	//go:embed gradescope/setup.sh
	setupScript []byte
	//go:embed gradescope/run.sh
	runScript []byte
)

// Autograder writes the archive for Gradescope: its two scripts, and the lab's handout with its hidden tests.
// So it has no source for that lab or a later one. The sandbox needs them all, and so goes in as a bare image.
func Autograder(ctx context.Context, root string, lab labs.Lab, name string) error {
	source, err := handout.ReadSource(root)
	if err != nil {
		return err
	}
	if source.IsHandout {
		return handout.ErrNoSolutions
	}
	files, err := source.Handout(handout.From(lab.Name))
	if err != nil {
		return err
	}
	_, hidden, err := labtest.WithHidden(lab, source.Files)
	if err != nil {
		return err
	}
	kernel, err := Grader{Root: root}.sandboxKernel(ctx, source)
	if err != nil {
		return err
	}

	archive := files.With(hidden).Under("tidemark")
	archive["setup.sh"] = setupScript
	archive["run_autograder"] = runScript
	archive["lab"] = []byte(lab.Name + "\n")
	archive["sandbox.img"], err = os.ReadFile(kernel)
	if err != nil {
		return err
	}
	packed, err := archive.Zip()
	if err != nil {
		return err
	}
	return tree.Write(name, packed, 0o644)
}

package grading

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/labtest"
	"tidemark/internal/course/submission"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// Solution releases our solution to a lab into each student's tree in dirs, and compiles
// each to see that it still builds. Trouble with one tree does not stop the others.
func Solution(ctx context.Context, root string, lab labs.Lab, dirs []string, out io.Writer) error {
	source, err := handout.ReadSource(root)
	if err != nil {
		return err
	}
	if source.IsHandout {
		return handout.ErrNoSolutions
	}
	ours, err := oursIn(source)
	if err != nil {
		return err
	}
	compiler, err := labtest.Compiling(ctx, ours, source.Files.Only(labs.IsWork))
	if err != nil {
		return err
	}
	defer compiler.Close()

	var troubled []string
	for _, dir := range dirs {
		err := release(source, lab, dir, out)
		if earlier, ok := editionNamedBy(err); ok {
			err = releaseEarlier(ctx, root, earlier, lab, dir, out)
		} else if err == nil {
			err = checkBuild(ctx, compiler, dir)
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err != nil {
			fmt.Fprintf(out, "%s: %v\n", dir, err)
			troubled = append(troubled, dir)
		}
	}
	if len(troubled) > 0 {
		return fmt.Errorf("these trees need your attention: %s", strings.Join(troubled, ", "))
	}
	return nil
}

func release(source *handout.Source, lab labs.Lab, dir string, out io.Writer) error {
	moved, err := source.Release(lab, dir)
	if len(moved) > 0 {
		fmt.Fprintf(out, "%s: the student's own versions are now %s\n", dir, strings.Join(moved, ", "))
	}
	if errors.Is(err, handout.ErrNotSet) {
		fmt.Fprintf(out, "%s: %v\n", dir, err)
		return nil
	}
	if err == nil {
		fmt.Fprintf(out, "%s: released %s\n", dir, lab.Name)
	}
	return err
}

// checkBuild explains a tree that no longer builds. We cannot tell which lab a student's own file was for, so we move none.
func checkBuild(ctx context.Context, compiler *labtest.Tester, dir string) error {
	work, err := tree.Read(dir, labs.IsWork)
	if err != nil {
		return err
	}
	complaint, err := compiler.Builds(ctx, work)
	if complaint == "" {
		return err
	}
	manifest, err := handout.ReadManifest(dir)
	if err != nil {
		return err
	}
	changed, added, err := manifest.Changes(dir)
	if err != nil {
		return err
	}
	theirs := slices.DeleteFunc(slices.Concat(added, changed), func(name string) bool { return !labs.IsWork(name) })
	const advice = "Move into %s/ any file that was added for this lab, and undo any edit that used it. The student's files are: %s"
	return fmt.Errorf("it does not build now:\n%s\n"+advice, complaint, handout.Aside, submission.Brief(theirs))
}

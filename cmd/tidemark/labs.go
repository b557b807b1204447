package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"tidemark/internal/course/edition"
	"tidemark/internal/course/grading"
	"tidemark/internal/course/handout"
	"tidemark/internal/course/submission"
	"tidemark/internal/launch"
	"tidemark/labs"
)

// findLab returns a lab, and the source tree that it is in.
func findLab(ctx context.Context, name string) (labs.Lab, string, error) {
	lab, err := labs.Find(name)
	if err != nil {
		return lab, "", err
	}
	root, err := launch.Source(ctx)
	return lab, root, err
}

func defineHandout(*pflag.FlagSet) action {
	return func(ctx context.Context, args []string) error {
		if len(args) != 2 || args[1] == "" {
			return errors.New("usage: tidemark handout LABS DIR, or make handout LAB=brk OUT=DIR")
		}
		plan, err := handout.Parse(args[0])
		if err != nil {
			return err
		}
		root, err := launch.Source(ctx)
		if err != nil {
			return err
		}
		if err := handout.Write(root, plan, args[1]); err != nil {
			return err
		}
		for _, lab := range plan.Set() {
			fmt.Fprintln(os.Stderr, "starter code:", plan.Describe(lab))
		}
		fmt.Println(args[1])
		return nil
	}
}

func defineSolution(*pflag.FlagSet) action {
	return func(ctx context.Context, args []string) error {
		if len(args) < 2 {
			return errors.New("usage: tidemark solution LAB DIR..., or make solution LAB=lazy OUT=DIR")
		}
		lab, root, err := findLab(ctx, args[0])
		if err != nil {
			return err
		}
		return grading.Solution(ctx, root, lab, args[1:], os.Stdout)
	}
}

func defineAutograder(*pflag.FlagSet) action {
	return func(ctx context.Context, args []string) error {
		if len(args) != 2 || args[1] == "" {
			return errors.New("usage: tidemark autograder LAB FILE.zip, or make autograder LAB=brk")
		}
		lab, root, err := findLab(ctx, args[0])
		if err != nil {
			return err
		}
		if err := grading.Autograder(ctx, root, lab, args[1]); err != nil {
			return err
		}
		fmt.Println(args[1])
		return nil
	}
}

func defineHandIn(flags *pflag.FlagSet) action {
	name := flags.String("lab", "", "the `LAB` to hand in, if not the one that this handout was made for")
	out := flags.StringP("output", "o", "", "the `FILE` to write, if not handin-LAB.zip at the top of the tree")

	return func(ctx context.Context, args []string) error {
		if len(args) > 0 {
			return errors.New("usage: tidemark handin --lab LAB, or make handin LAB=brk")
		}
		root, err := launch.Source(ctx)
		if err != nil {
			return err
		}
		if ran, err := runInOtherEdition(ctx, root); ran {
			return err
		}
		manifest, err := handout.ReadManifest(root)
		if err != nil {
			return fmt.Errorf("%s: %w", root, err)
		}
		chosen := cmp.Or(*name, manifest.For)
		if chosen == "" {
			return errors.New("say which lab, as in make handin LAB=brk")
		}
		lab, err := labs.Find(chosen)
		if err != nil {
			return err
		}
		archive := cmp.Or(*out, filepath.Join(root, submission.ArchiveName(lab)))
		receipt, err := submission.HandIn(root, lab, archive)
		if err != nil {
			return err
		}
		printReceipt(lab, receipt)
		fmt.Println("Upload", archive)
		return nil
	}
}

func printReceipt(lab labs.Lab, receipt submission.Receipt) {
	fmt.Println("Your changes:", cmp.Or(strings.Join(receipt.Changed, ", "), "none"))
	if receipt.HasAnswers {
		fmt.Println("Your answers:", submission.AnswersFile(lab))
	} else {
		fmt.Println("Your answers: none, as there is no", submission.AnswersFile(lab))
	}
	if len(receipt.LeftOut) > 0 {
		fmt.Println("Left out, as the grader does not take them:", strings.Join(receipt.LeftOut, ", "))
	}
}

// runInOtherEdition repeats this command with the tidemark of the handout at root, if that handout
// is from another edition of the labs. It reports whether it did so.
func runInOtherEdition(ctx context.Context, root string) (ran bool, err error) {
	_, err = handout.ReadManifest(root)
	if _, isOther := errors.AsType[*handout.EditionError](err); !isOther {
		return false, nil
	}
	cmd := edition.Command(ctx, root, os.Args[1:]...)
	cmd.Stdout = os.Stdout
	cmd.Stderr = os.Stderr
	err = cmd.Run()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
		return true, exitStatus(exit.ExitCode())
	}
	return true, err
}

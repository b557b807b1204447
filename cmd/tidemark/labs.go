package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"

	"github.com/spf13/pflag"

	"tidemark/internal/grading"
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

// labWriter makes a command of the form `tidemark COMMAND LAB PATH`.
func labWriter(usage string, write func(lab labs.Lab, root, path string) error) func(context.Context, []string) error {
	return func(ctx context.Context, args []string) error {
		if len(args) != 2 || args[1] == "" {
			return errors.New("usage: " + usage)
		}
		lab, root, err := findLab(ctx, args[0])
		if err == nil {
			err = write(lab, root, args[1])
		}
		if err == nil {
			fmt.Println(args[1])
		}
		return err
	}
}

func defineHandout(*pflag.FlagSet) func(context.Context, []string) error {
	return labWriter("tidemark handout LAB DIR, or make handout LAB=brk OUT=DIR", grading.Handout)
}

func defineAutograder(*pflag.FlagSet) func(context.Context, []string) error {
	return labWriter("tidemark autograder LAB FILE.zip, or make autograder LAB=brk", grading.Autograder)
}

func defineGrade(flags *pflag.FlagSet) func(context.Context, []string) error {
	name := flags.String("lab", "", "the `LAB` to grade")
	only := flags.String("test", "", "run only the test of this `NAME`, and show all that it prints")
	slow := flags.Float64("slow", launch.Slowness(), "multiply every timeout by this `FACTOR` (or set TIDEMARK_SLOW)")
	jobs := flags.IntP("jobs", "j", runtime.NumCPU(), "do this many things at once")
	out := flags.StringP("output", "o", "grades", "the `DIR` for grades.csv and each student's results.json")
	single := flags.Bool("single", false, "SUBMISSIONS is one student's work: write only DIR/results.json")

	return func(ctx context.Context, args []string) error {
		lab, root, err := findLab(ctx, *name)
		switch {
		case err != nil:
			return err
		case len(args) > 1 || *single && len(args) == 0 || !(*slow > 0) || *jobs < 1:
			return errors.New("give at most one folder, and positive numbers: see `tidemark grade --help`")
		case *only != "":
			lab.Stages = []labs.Stage{{Tests: slices.DeleteFunc(lab.Tests(), func(t labs.Test) bool { return t.Name != *only })}}
			if len(lab.Tests()) == 0 {
				return fmt.Errorf("lab %s has no test %q", lab.Name, *only)
			}
		}
		g := grading.Grader{Lab: lab, Root: root, Slow: *slow, Jobs: *jobs, Verbose: *only != ""}
		switch {
		case *single:
			return g.Single(ctx, args[0], *out, os.Stdout)
		case len(args) == 1:
			return g.Class(ctx, args[0], *out, os.Stdout)
		}
		report, err := g.Tree(ctx, root, os.Stdout)
		if err == nil && report.Score() < lab.Points() {
			return exitStatus(1)
		}
		return err
	}
}

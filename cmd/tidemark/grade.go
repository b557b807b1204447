package main

import (
	"context"
	"errors"
	"os"
	"runtime"

	"github.com/spf13/pflag"

	"tidemark/internal/course/grading"
	"tidemark/internal/launch"
	"tidemark/labs"
)

// pointsLost is the status of grading one's own tree, when some test fails.
const pointsLost exitStatus = 1

func defineGrade(flags *pflag.FlagSet) action {
	var g grading.Grader
	name := flags.String("lab", "", "the `LAB` to grade; in a handout, those that you are working on")
	flags.StringVar(&g.Test, "test", "", "run only the test of this `NAME`, and show all that it prints")
	flags.Float64Var(&g.Slow, "slow", launch.Slowness(), "multiply every timeout by this `FACTOR` (or set TIDEMARK_SLOW)")
	flags.IntVarP(&g.Jobs, "jobs", "j", runtime.NumCPU(), "grade this many submissions at once")
	out := flags.StringP("output", "o", "grades", "the `DIR` for grades.csv and each student's results.json")
	single := flags.Bool("single", false, "SUBMISSIONS is one student's work: write only DIR/results.json")
	flags.StringVar(&g.Sandbox, "sandbox", "", "run submissions in this kernel `IMAGE`, and not one built from this tree")

	return func(ctx context.Context, args []string) error {
		if len(args) > 1 || *single && len(args) == 0 {
			return errors.New("give one folder or zip of submissions: see `tidemark grade --help`")
		}
		if !(g.Slow > 0) || g.Jobs < 1 {
			return errors.New("--slow and --jobs must be positive")
		}
		var err error
		g.Root, err = launch.Source(ctx)
		if err != nil {
			return err
		}
		if ran, err := runInOtherEdition(ctx, g.Root); ran {
			return err
		}
		if len(args) == 0 {
			return gradeOwn(ctx, g, *name)
		}
		if *name == "" {
			return errors.New("say which lab the submissions are for, as in --lab brk")
		}
		lab, err := labs.Find(*name)
		if err != nil {
			return err
		}
		if *single {
			return g.Single(ctx, lab, args[0], *out, os.Stdout)
		}
		return g.Class(ctx, lab, args[0], *out, os.Stdout)
	}
}

func gradeOwn(ctx context.Context, g grading.Grader, lab string) error {
	full, err := g.Own(ctx, lab, os.Stdout)
	if err == nil && !full {
		return pointsLost
	}
	return err
}

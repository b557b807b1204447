// Mutants puts small faults into the labs' solutions, and reports those that the graded tests miss.
//
//	go run ./labs/instructor/mutants [-host] [LAB...]
//
// It exits with 1 if a lab's tests catch too few, or if labs/instructor/survivors/LAB.txt
// is out of date. To explain a survivor, paste it there and add an indented reason below it.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"tidemark/internal/launch"
	"tidemark/labs"
	"tidemark/labs/instructor/mutate"
)

func main() {
	var options mutate.Options
	flag.BoolVar(&options.HostOnly, "host", false, "leave out the tests that boot QEMU")
	flag.Parse()
	if err := run(flag.Args(), options); err != nil {
		fmt.Fprintln(os.Stderr, "mutants:", err)
		os.Exit(1)
	}
}

func run(names []string, options mutate.Options) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	chosen, err := find(names)
	if err != nil {
		return err
	}
	root, err := launch.Source(ctx)
	if err != nil {
		return err
	}
	var problems []error
	for _, lab := range chosen {
		err := report(ctx, root, lab, options)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", lab.Name, err))
		}
	}
	return errors.Join(problems...)
}

func find(names []string) (chosen []labs.Lab, err error) {
	if len(names) == 0 {
		return labs.All, nil
	}
	for _, name := range names {
		lab, err := labs.Find(name)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, lab)
	}
	return chosen, nil
}

func report(ctx context.Context, root string, lab labs.Lab, options mutate.Options) error {
	explained, err := mutate.Explained(root, lab)
	if err != nil {
		return err
	}
	start := time.Now()
	result, err := mutate.Run(ctx, root, lab, options)
	if err != nil {
		return err
	}

	fmt.Printf("%s: %v, in %v\n", lab.Name, result, time.Since(start).Round(time.Second))
	for _, m := range result.Survivors {
		if explained[m.Key] {
			fmt.Printf("  explained: %s:%d: %s\n", m.File, m.Line, m.Key)
		}
	}
	if faults := result.Faults(explained); faults != "" {
		fmt.Print("\n", faults)
		return fmt.Errorf("strengthen the tests, or bring %s up to date", mutate.SurvivorsFile(lab))
	}
	return nil
}

package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/pflag"

	"tidemark/internal/launch"
)

func defineRun(flags *pflag.FlagSet) action {
	machine := defineMachine(flags)
	port := flags.Uint16("gdb", 0, "wait for gdb on this loopback `PORT`, and print how to attach")
	flags.Lookup("gdb").NoOptDefVal = "1234" // what a bare --gdb means
	watching := flags.Bool("watch", false, "show memory in a browser while the machine runs, and print the page's address")
	dryRun := flags.Bool("dry-run", false, "print QEMU's command line, and exit")

	return func(ctx context.Context, args []string) error {
		config, err := machine.config(args)
		if err != nil {
			return err
		}
		config.GDB = int(*port)
		if *dryRun {
			return printCommandLine(config)
		}
		if *watching {
			stop, err := startWatching(&config, args)
			if err != nil {
				return err
			}
			defer stop()
		}
		if config.GDB != 0 {
			return runForGDB(ctx, config, args)
		}
		return run(ctx, config, args)
	}
}

func printCommandLine(config launch.Config) error {
	words, err := config.CommandLine()
	if err != nil {
		return err
	}
	fmt.Println(launch.ShellLine(words...))
	return nil
}

// run runs the machine, and returns the program's exit status as an error.
func run(ctx context.Context, config launch.Config, args []string) error {
	ctx, restore, err := attachTerminal(ctx, &config)
	if err != nil {
		return err
	}
	args, outputs := serveGoTest(&config, args)
	result, err := config.Run(ctx, args...)
	restore()
	err = errors.Join(err, outputs.write(result.Files))

	printNotices(config, result, err)
	return exitError(result, err)
}

// printNotices prints what the user needs to know besides the program's own output.
func printNotices(config launch.Config, result launch.Result, err error) {
	failed := err != nil || result.Status != 0
	shownAlready := config.Notify != nil
	notices := result.Struck
	if failed {
		notices = slices.Compact(result.Notices)
	}
	if !shownAlready && !errors.Is(err, launch.ErrKernel) {
		for _, notice := range notices {
			complain(notice)
		}
	}
	if missed := len(config.Faults) - len(result.Struck); missed > 0 && err == nil {
		complain(fmt.Sprintf("the run ended before %d of its %d injected failures happened", missed, len(config.Faults)))
	}
}

// exitError converts the result of a run into this command's exit status or error.
func exitError(result launch.Result, err error) error {
	if err == nil {
		return exitStatus(result.Status)
	}
	if start, ok := errors.AsType[*launch.StartError](err); ok {
		complain(start)
		return exitStatus(start.Status)
	}
	if errors.Is(err, launch.ErrTimeout) {
		complain(err)
		return timedOut
	}
	if status, interrupted := errors.AsType[exitStatus](err); interrupted { // by Ctrl-] or a signal
		if lost, ok := errors.AsType[*launch.GetError](err); ok {
			complain(lost)
		}
		return status
	}
	if errors.Is(err, launch.ErrGet) && result.Status != 0 { // the program's failure is the likely cause
		complain(err)
		return exitStatus(result.Status)
	}
	if errors.Is(err, syscall.EPIPE) {
		return killedBy(syscall.SIGPIPE)
	}
	if errors.Is(err, launch.ErrKernel) && result.Log != "" {
		return fmt.Errorf("%w. Its log:\n%s", err, strings.TrimSpace(result.Log))
	}
	return err
}

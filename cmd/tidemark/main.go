// Tidemark runs programs on the Tidemark kernel, shows their traces, and grades labs.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/pflag"
)

// version is set by `make install` and `make dist`.
var version = "(built from source)"

// An action runs a command on the arguments that follow its flags.
type action = func(ctx context.Context, args []string) error

type command struct {
	name, usage, summary string
	define               func(*pflag.FlagSet) action // adds the command's flags
}

var commands = []command{
	{
		name:    "run",
		usage:   "[flags] [PROGRAM [ARGS...]]",
		summary: "boot a machine and run an x86-64 Linux program, or the guest's shell",
		define:  defineRun,
	},
	{
		name:    "debug",
		usage:   "[flags] [PROGRAM [ARGS...]]",
		summary: "run a program under gdb, in this terminal",
		define:  defineDebug,
	},
	{
		name:    "sweep",
		usage:   "--seeds A-B|--each KIND [flags] PROGRAM [ARGS...]",
		summary: "run a program many times, with a different seed or injected failure each time",
		define:  defineSweep,
	},
	{
		name:    "view",
		usage:   "[flags] TRACE",
		summary: "turn a trace into a web page that works offline",
		define:  defineView,
	},
	{
		name:    "doctor",
		summary: "check that this computer can run Tidemark",
		define:  defineDoctor,
	},
	{
		name:    "grade",
		usage:   "[--lab LAB] [SUBMISSIONS]",
		summary: "grade this source tree or a class's submissions (their code runs only in QEMU)",
		define:  defineGrade,
	},
	{
		name:    "handin",
		usage:   "[--lab LAB]",
		summary: "pack your work on a lab into one archive",
		define:  defineHandIn,
	},
	{
		name:    "handout",
		usage:   "LAB|LAB,LAB...|all DIR",
		summary: "write a source tree with starter code for a lab and all later labs, or a list of labs",
		define:  defineHandout,
	},
	{
		name:    "solution",
		usage:   "LAB DIR...",
		summary: "copy a lab's solution into students' source trees",
		define:  defineSolution,
	},
	{
		name:    "autograder",
		usage:   "LAB FILE.zip",
		summary: "build a lab's archive for Gradescope",
		define:  defineAutograder,
	},
}

func main() {
	ctx := endAtSignal()
	err := dispatch(ctx, os.Args[1:])
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	if err == nil {
		return
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		os.Exit(int(status))
	}
	complain(err)
	os.Exit(int(failure))
}

// endAtSignal returns a context that is cancelled by a terminating signal, so that the command can clean up before it exits.
func endAtSignal() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	discardSignal(syscall.SIGPIPE) // so that the write fails instead
	go func() {
		received := <-signals
		cancel(killedBy(received.(syscall.Signal)))
	}()
	return ctx
}

// discardSignal makes a signal do nothing in this process. Unlike with signal.Ignore, child processes do not inherit that.
func discardSignal(sig os.Signal) { signal.Notify(make(chan os.Signal, 1), sig) }

func dispatch(ctx context.Context, args []string) error {
	if len(args) == 0 {
		fmt.Fprint(os.Stderr, overview())
		return failure
	}
	name := args[0]
	rest := args[1:]
	switch name {
	case "help", "-h", "--help":
		if len(rest) > 0 {
			return dispatch(ctx, []string{rest[0], "--help"})
		}
		fmt.Print(overview())
		return nil
	case "version", "--version":
		fmt.Println("tidemark", version)
		return nil
	}
	for _, c := range commands {
		if c.name == name {
			return c.execute(ctx, rest)
		}
	}
	return fmt.Errorf("unknown command %q: see `tidemark --help`", name)
}

func (c command) execute(ctx context.Context, args []string) error {
	flags := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.Usage = func() {}
	act := c.define(flags)

	err := flags.Parse(args)
	if errors.Is(err, pflag.ErrHelp) {
		const columns = 100
		fmt.Printf("Usage: tidemark %s %s\n\nTo %s.\n\n%s", c.name, c.usage, c.summary, flags.FlagUsagesWrapped(columns))
		return nil
	}
	if err != nil {
		return fmt.Errorf("%w: see `tidemark %s --help`", err, c.name)
	}
	return act(ctx, flags.Args())
}

func overview() string {
	text := "Tidemark is a teaching kernel about what happens when a program asks for memory.\n\n"
	text += "Usage: tidemark COMMAND ...\n\n"
	for _, c := range commands {
		text += fmt.Sprintf("  %-11s %s\n", c.name, c.summary)
	}
	return text + "\n`tidemark COMMAND --help` lists a command's flags, and `tidemark --version` gives the version.\n"
}

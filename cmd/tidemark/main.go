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

// failure is the exit status when tidemark itself fails, as with env(1) and timeout(1).
const failure = 125

type command struct {
	name, usage, summary string
	// define adds the command's flags, and returns what runs it on the other arguments.
	define func(*pflag.FlagSet) func(ctx context.Context, args []string) error
}

var commands = []command{
	{name: "run", usage: "[flags] [PROGRAM [ARGS...]]", summary: "boot a machine and run a static x86-64 Linux program, or the guest's shell", define: defineRun},
	{name: "debug", usage: "[flags] [PROGRAM [ARGS...]]", summary: "do the same under gdb, in this terminal", define: defineDebug},
	{name: "view", usage: "[-o PAGE.html] TRACE", summary: "turn a trace into a web page that works offline", define: defineView},
	{name: "doctor", usage: "", summary: "check that this computer can run Tidemark", define: defineDoctor},
	{name: "handout", usage: "LAB DIR", summary: "write the source tree for a lab, without its solution", define: defineHandout},
	{name: "grade", usage: "--lab LAB [SUBMISSIONS]", summary: "grade this tree, or a folder of submissions. This runs their code on the host", define: defineGrade},
	{name: "autograder", usage: "LAB FILE.zip", summary: "build a lab's archive for Gradescope", define: defineAutograder},
}

// An exitStatus ends the command with no message.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func main() {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // so that a write fails, and we clean up
	go func() { cancel(exitStatus(128 + (<-signals).(syscall.Signal))) }()

	err := dispatch(ctx, os.Args[1:])
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		os.Exit(int(status))
	} else if err != nil {
		complain(err)
		os.Exit(failure)
	}
}

func complain(what any) { fmt.Fprintln(os.Stderr, "tidemark:", what) }

func dispatch(ctx context.Context, args []string) error {
	if len(args) == 0 {
		fmt.Fprint(os.Stderr, overview())
		return exitStatus(failure)
	}
	switch args[0] {
	case "help", "-h", "--help":
		if len(args) > 1 {
			return dispatch(ctx, []string{args[1], "--help"})
		}
		fmt.Print(overview())
		return nil
	case "version", "--version":
		fmt.Println("tidemark", version)
		return nil
	}
	for _, c := range commands {
		if c.name == args[0] {
			return c.execute(ctx, args[1:])
		}
	}
	return fmt.Errorf("unknown command %q: see `tidemark --help`", args[0])
}

func (c command) execute(ctx context.Context, args []string) error {
	flags := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.Usage = func() {}
	run := c.define(flags)
	if err := flags.Parse(args); errors.Is(err, pflag.ErrHelp) {
		fmt.Printf("Usage: tidemark %s %s\n\nTo %s.\n\n%s", c.name, c.usage, c.summary, flags.FlagUsagesWrapped(100))
		return nil
	} else if err != nil {
		return fmt.Errorf("%w: see `tidemark %s --help`", err, c.name)
	}
	return run(ctx, flags.Args())
}

func overview() string {
	text := "Tidemark is a teaching kernel about what happens when a program asks for memory.\n\nUsage: tidemark COMMAND ...\n\n"
	for _, c := range commands {
		text += fmt.Sprintf("  %-11s %s\n", c.name, c.summary)
	}
	return text + "\n`tidemark COMMAND --help` lists a command's flags, and `tidemark --version` gives the version.\n"
}

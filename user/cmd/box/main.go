//go:build linux

// Box contains all of the guest's small tools in one program, as BusyBox does. The name that it is run under selects the tool.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	_ "tidemark/user/internal/lean" // keeps Go's heap small, and exits without a stack trace
)

// A tool is one of box's commands.
type tool struct {
	usage   string
	options string // the option letters that it accepts, or verbatim
	minArgs int    // the minimum number of arguments
	run     func(args []string, opts options) error
}

// verbatim marks a tool that gets its arguments unparsed, including those that start with a dash.
const verbatim = "*"

// options are the one-letter options that were given.
type options map[rune]bool

var tools = map[string]tool{
	"cat":      {usage: "[FILE...]", run: cat},
	"chmod":    {usage: "OCTAL|[ugoa]+-=[rwxst] FILE...", options: verbatim, minArgs: 2, run: chmod},
	"clear":    {run: clearScreen},
	"cp":       {usage: "FILE... TO", minArgs: 2, run: cp},
	"echo":     {usage: "[-n] [WORD...]", options: verbatim, run: echo},
	"env":      {usage: "[NAME=value...] [PROGRAM [ARGS...]]", options: verbatim, run: env},
	"false":    {options: verbatim, run: fail},
	"free":     {usage: "[-k|-m]", options: "km", run: free},
	"grep":     {usage: "[-cinqvEF] PATTERN [FILE...]", options: "cinqvEF", minArgs: 1, run: grep},
	"head":     {usage: "[-n LINES] [FILE...]", options: verbatim, run: head},
	"kill":     {usage: "[-SIGNAL] PID...", options: verbatim, minArgs: 1, run: kill},
	"ls":       {usage: "[-adl1] [PATH...]", options: "adl1", run: ls},
	"mkdir":    {usage: "[-p] DIR...", options: "p", minArgs: 1, run: mkdir},
	"mv":       {usage: "PATH... TO", minArgs: 2, run: mv},
	"nice":     {usage: "[-n STEPS] [PROGRAM [ARGS...]]", options: verbatim, run: nice},
	"nproc":    {run: nproc},
	"pmap":     {usage: "PID...", minArgs: 1, run: pmap},
	"poweroff": {options: "f", run: poweroff},
	"ps":       {options: "Aef", run: ps},
	"rm":       {usage: "[-rf] PATH...", options: "rf", minArgs: 1, run: rm},
	"sleep":    {usage: "SECONDS", minArgs: 1, run: sleep},
	"tail":     {usage: "[-n [+]LINES] [FILE...]", options: verbatim, run: tail},
	"taskset":  {usage: "-c CPUS PROGRAM [ARGS...]", options: verbatim, minArgs: 3, run: taskset},
	"time":     {usage: "[-p] PROGRAM [ARGS...]", options: verbatim, minArgs: 1, run: timeProgram},
	"true":     {options: verbatim, run: succeed},
	"uname":    {usage: "[-amnrsv]", options: "amnrsv", run: uname},
	"vmstat":   {usage: "[SECONDS [COUNT]]", run: vmstat},
	"wc":       {usage: "[-lwc] [FILE...]", options: "lwc", run: wc},
}

const (
	statusFailed  = 1
	statusMisused = 2
)

var out = bufio.NewWriter(os.Stdout)

// An exitStatus is an error that sets the exit status and prints no message.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprint("status ", int(s)) }

const errQuietly exitStatus = statusFailed

func main() {
	args := os.Args
	if filepath.Base(args[0]) == "box" && len(args) > 1 {
		args = args[1:]
	}
	name := filepath.Base(args[0])
	t, known := tools[name]
	if !known {
		names := slices.Sorted(maps.Keys(tools))
		fmt.Fprintln(os.Stderr, "box is", strings.Join(names, " "))
		os.Exit(statusMisused)
	}
	args, opts, ok := t.parse(args[1:])
	if !ok || len(args) < t.minArgs {
		fmt.Fprintln(os.Stderr, "usage:", name, t.usage)
		os.Exit(statusMisused)
	}

	runErr := t.run(args, opts)
	err := errors.Join(runErr, out.Flush())
	if err == nil {
		return
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		os.Exit(int(status))
	}
	fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
	os.Exit(statusFailed)
}

// parse separates the options from the other arguments. A library for this would link package net into every tool.
func (t tool) parse(args []string) (operands []string, opts options, ok bool) {
	if t.options == verbatim {
		return args, nil, true
	}
	opts = options{}
	for i, arg := range args {
		if arg == "--" {
			return append(operands, args[i+1:]...), opts, true
		}
		if arg == "-" || !strings.HasPrefix(arg, "-") {
			operands = append(operands, arg)
			continue
		}
		for _, letter := range arg[1:] {
			if !strings.ContainsRune(t.options, letter) {
				return nil, nil, false
			}
			opts[letter] = true
		}
	}
	return operands, opts, true
}

// each calls do for every argument, and continues after a failure.
func each(args []string, do func(string) error) error {
	var failures []error
	for _, arg := range args {
		failures = append(failures, do(arg))
	}
	return errors.Join(failures...) // Join ignores nil errors
}

func succeed([]string, options) error { return nil }
func fail([]string, options) error    { return errQuietly }

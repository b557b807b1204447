//go:build linux

// Box is the guest's small tools in one program. It does the job of the name that it is run by.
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

	"github.com/spf13/pflag"
)

// A tool gets its arguments, and which of its one-letter options were given.
type tool struct {
	usage   string
	options string // "*" leaves the arguments as they are
	least   int    // arguments
	run     func(args []string, has func(option rune) bool) error
}

var tools = map[string]tool{
	"cat":      {"[FILE...]", "", 0, cat},
	"chmod":    {"OCTAL|+x|-x FILE...", "*", 2, chmod},
	"cp":       {"FILE... TO", "", 2, cp},
	"echo":     {"[-n] [WORD...]", "*", 0, echo},
	"env":      {"[NAME=value...] [PROGRAM [ARGS...]]", "*", 0, env},
	"false":    {"", "*", 0, func([]string, func(rune) bool) error { return errQuietly }},
	"free":     {"[-k|-m]", "km", 0, free},
	"grep":     {"[-cinqvEF] PATTERN [FILE...]", "cinqvEF", 1, grep},
	"head":     {"[-n LINES] [FILE...]", "*", 0, head},
	"kill":     {"[-SIGNAL] PID...", "*", 1, kill},
	"ls":       {"[-al1] [PATH...]", "al1", 0, ls},
	"mkdir":    {"[-p] DIR...", "p", 1, mkdir},
	"mv":       {"PATH... TO", "", 2, mv},
	"pmap":     {"PID...", "", 1, pmap},
	"poweroff": {"", "f", 0, poweroff},
	"ps":       {"", "Aef", 0, ps},
	"rm":       {"[-rf] PATH...", "rf", 1, rm},
	"sleep":    {"SECONDS", "", 1, sleep},
	"true":     {"", "*", 0, func([]string, func(rune) bool) error { return nil }},
	"wc":       {"[-lwc] [FILE...]", "lwc", 0, wc},
}

var (
	out        = bufio.NewWriter(os.Stdout)
	errQuietly = errors.New("fail without a word")
)

func main() {
	args := os.Args
	if filepath.Base(args[0]) == "box" && len(args) > 1 {
		args = args[1:]
	}
	name := filepath.Base(args[0])
	t, ok := tools[name]
	if !ok {
		fmt.Fprintln(os.Stderr, "box is", strings.Join(slices.Sorted(maps.Keys(tools)), " "))
		os.Exit(2)
	}
	args, has, ok := t.parse(args[1:])
	if !ok {
		fmt.Fprintln(os.Stderr, "usage:", name, t.usage)
		os.Exit(2)
	}
	if err := errors.Join(t.run(args, has), out.Flush()); err != nil {
		if !errors.Is(err, errQuietly) {
			fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
		}
		os.Exit(1)
	}
}

func (t tool) parse(args []string) (rest []string, has func(rune) bool, ok bool) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.Usage = func() {}
	if t.options != "*" {
		for _, option := range t.options {
			flags.BoolP(string(option), string(option), false, "")
		}
		if flags.Parse(args) != nil {
			return nil, nil, false
		}
		args = flags.Args()
	}
	return args, func(option rune) bool { return flags.Changed(string(option)) }, len(args) >= t.least
}

// each does something to every argument, and goes on after a failure.
func each(args []string, do func(string) error) (err error) {
	for _, arg := range args {
		err = errors.Join(err, do(arg))
	}
	return err
}

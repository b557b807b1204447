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
	"cat":      {usage: "[FILE...]", options: "", least: 0, run: cat},
	"chmod":    {usage: "OCTAL|+x|-x FILE...", options: "*", least: 2, run: chmod},
	"cp":       {usage: "FILE... TO", options: "", least: 2, run: cp},
	"echo":     {usage: "[-n] [WORD...]", options: "*", least: 0, run: echo},
	"env":      {usage: "[NAME=value...] [PROGRAM [ARGS...]]", options: "*", least: 0, run: env},
	"false":    {usage: "", options: "*", least: 0, run: func([]string, func(rune) bool) error { return errQuietly }},
	"free":     {usage: "[-k|-m]", options: "km", least: 0, run: free},
	"grep":     {usage: "[-cinqvEF] PATTERN [FILE...]", options: "cinqvEF", least: 1, run: grep},
	"head":     {usage: "[-n LINES] [FILE...]", options: "*", least: 0, run: head},
	"kill":     {usage: "[-SIGNAL] PID...", options: "*", least: 1, run: kill},
	"ls":       {usage: "[-al1] [PATH...]", options: "al1", least: 0, run: ls},
	"mkdir":    {usage: "[-p] DIR...", options: "p", least: 1, run: mkdir},
	"mv":       {usage: "PATH... TO", options: "", least: 2, run: mv},
	"pmap":     {usage: "PID...", options: "", least: 1, run: pmap},
	"poweroff": {usage: "", options: "f", least: 0, run: poweroff},
	"ps":       {usage: "", options: "Aef", least: 0, run: ps},
	"rm":       {usage: "[-rf] PATH...", options: "rf", least: 1, run: rm},
	"sleep":    {usage: "SECONDS", options: "", least: 1, run: sleep},
	"true":     {usage: "", options: "*", least: 0, run: func([]string, func(rune) bool) error { return nil }},
	"wc":       {usage: "[-lwc] [FILE...]", options: "lwc", least: 0, run: wc},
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

//go:build linux

package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

const helpText = `The memory system:
  brkdemo                a short tour of brk and sbrk
  heap                   a prompt for moving the break by hand
  dialects               compare six systems' brk rules, using real system calls
  dialect NAME PROGRAM   run a program in one of those dialects
  free, vmstat, ps       show how memory is being used; see also pmap PID and /proc/
  ulimit -d KB           limit the break of programs that you start (ulimit -a shows all).
                         Except in the linux dialect, this does not limit mmap, so malloc can use more
Other tools:
  cat chmod clear cp env grep head ls mkdir mv nice nproc rm sleep tail taskset time uname wc
The shell has pipes, redirection, variables, loops and functions, as Bash does.
  Jobs      COMMAND &, Ctrl-C, Ctrl-Z, jobs, fg, bg, wait, kill %1
  Typing    Tab completes, the up arrow recalls a command, and Ctrl-R searches the history
  Builtins  help builtins
For gcc, make, vi, less, git, python and the host's other programs: make qemu ARGS=--tools
To copy a file into the guest: make qemu ARGS='--add FILE'
To leave: exit, poweroff or Ctrl-D. Ctrl-] always works.`

func (s *shell) help(args []string) error {
	if slices.Equal(args, []string{"builtins"}) {
		return s.printf("%s\n", strings.Join(slices.Sorted(maps.Keys(builtins)), " "))
	}
	return s.printf("%s\n", helpText)
}

// kindOf says what a command's name stands for, in the words of type -t, or returns "".
func (s *shell) kindOf(name string) string {
	_, isAlias := s.Aliases[name]
	_, isFunction := s.Functions[name]
	switch {
	case isAlias && s.Options["expand_aliases"]:
		return "alias"
	case syntax.IsKeyword(name):
		return "keyword"
	case isFunction:
		return "function"
	case builtins[name] != nil || name == "let":
		return "builtin"
	case s.pathOf(name) != "":
		return "file"
	}
	return ""
}

// pathOf returns the program that name would run, or "".
func (s *shell) pathOf(name string) string {
	p, err := s.findProgram([]string{name})
	if err != nil || !isExecutable(p.Path) {
		return ""
	}
	return p.Path
}

// describe is the builtin `type`.
func (s *shell) describe(args []string) error {
	flags, names, err := parseFlags(args, "ptP")
	if err != nil {
		return err
	}
	return s.each("type", names, func(name string) error {
		kind := s.kindOf(name)
		switch {
		case flags.has('P'), flags.has('p') && kind == "file":
			return s.printIfAny(s.pathOf(name))
		case flags.has('p'):
			return truth(kind != "")
		case flags.has('t'):
			return s.printIfAny(kind)
		}
		return s.describeInWords(name, kind)
	})
}

func (s *shell) describeInWords(name, kind string) error {
	switch kind {
	case "":
		return fmt.Errorf("%s: not found", name)
	case "alias":
		return s.printf("%s is aliased to `%s'\n", name, s.Aliases[name])
	case "function":
		return s.printf("%s is a function\n", name)
	case "file":
		return s.printf("%s is %s\n", name, s.pathOf(name))
	}
	return s.printf("%s is a shell %s\n", name, kind)
}

// printMeaning is command -v.
func (s *shell) printMeaning(name string) error {
	switch s.kindOf(name) {
	case "alias":
		return s.alias([]string{name})
	case "file", "":
		return s.printIfAny(s.pathOf(name))
	}
	return s.printIfAny(name)
}

func (s *shell) printIfAny(line string) error {
	if line == "" {
		return errFalse
	}
	return s.printf("%s\n", line)
}

// hash only checks that commands exist. The shell searches $PATH each time, so -r has no cache to clear.
func (s *shell) hash(args []string) error {
	_, names, err := parseFlags(args, "r")
	if err != nil {
		return err
	}
	return s.each("hash", names, func(name string) error {
		if s.kindOf(name) == "" {
			return fmt.Errorf("%s: not found", name)
		}
		return nil
	})
}

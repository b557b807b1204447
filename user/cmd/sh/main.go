//go:build linux

// Sh is the guest's shell. Its language is close to Bash's: mvdan.cc/sh parses
// it and expands its words, and this program runs it. See docs/shell.md.
//
// To read it, start at run.go, which walks a script's syntax tree. simple.go runs one command, pipeline.go and spawn.go create
// processes, and jobs.go and terminal.go implement job control. A Go program cannot fork, and subshell.go explains what the shell
// does instead.
package main

import (
	"errors"
	"io"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"tidemark/user/internal/prompt"
)

func main() {
	s := newShell()
	if err := s.start(os.Args[1:]); err != nil {
		s.Status = s.statusOf("", err)
	}
	s.runExitTrap()
	os.Exit(s.Status)
}

func (s *shell) start(args []string) error {
	if len(args) == 2 && args[0] == subshellFlag {
		return s.resume(args[1])
	}
	s.importEnvironment()
	args, isCommand, err := s.takeOptions(args)
	if err != nil {
		return err
	}
	switch {
	case isCommand:
		return s.startCommand(args)
	case len(args) > 0:
		s.Name = args[0]
		s.Params = args[1:]
		return s.runFile(s.Name)
	}
	if p := prompt.New(); p != nil {
		return s.runInteractive(p)
	}
	return s.runSaved(os.Stdin, s.Name)
}

// startCommand takes COMMAND [NAME [ARGS...]].
func (s *shell) startCommand(args []string) error {
	if len(args) == 0 {
		return misuse("-c needs a command")
	}
	if len(args) > 1 {
		s.Name = args[1]
		s.Params = args[2:]
	}
	return s.runText(args[0], s.Name)
}

func (s *shell) runFile(path string) error {
	file, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return failure{status: statusNotFound, message: path + ": no such file or directory"}
	}
	if err != nil {
		return err
	}
	defer file.Close()
	return s.runSaved(file, path)
}

// runSaved runs a script as an editor saved it, perhaps with a byte-order mark.
func (s *shell) runSaved(saved io.Reader, name string) error {
	text, err := io.ReadAll(transform.NewReader(saved, unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return err
	}
	script := string(text)
	if strings.Contains(script, "\x00") {
		return misuse("%s has NUL bytes, as a program or UTF-16 does: save a script as UTF-8", name)
	}
	if strings.Contains(script, "\r") && !strings.Contains(script, "\n") {
		return misuse("%s ends its lines with CR alone: save it with LF", name)
	}
	return s.runText(script, name)
}

// runText leaves the script's status in s.Status. It returns an error only for a syntax error.
func (s *shell) runText(text, name string) error {
	script, err := parse(text, name)
	if err != nil {
		return misuse("%v%s", err, unseenCause(text))
	}
	s.runList(script.Stmts)
	return nil
}

// unseenCause names invisible characters in text that may have been copied from a web page or a terminal.
func unseenCause(text string) string {
	switch {
	case strings.Contains(text, "\u00a0"):
		return " (the text has no-break spaces: retype them)"
	case strings.Contains(text, "\x1b["):
		return " (the text has a terminal's colour codes: remove them)"
	}
	return ""
}

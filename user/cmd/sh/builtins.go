//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
)

// A builtin gets the arguments after its name.
type builtin func(s *shell, args []string) error

var builtins map[string]builtin

// The table is filled here because some of its entries refer to it.
func init() {
	builtins = map[string]builtin{
		".":         (*shell).source,
		":":         (*shell).succeed,
		"[":         (*shell).bracket,
		"alias":     (*shell).alias,
		"bg":        (*shell).bg,
		"break":     (*shell).breakLoop,
		"builtin":   (*shell).builtin,
		"cd":        (*shell).cd,
		"command":   (*shell).command,
		"continue":  (*shell).continueLoop,
		"dirs":      (*shell).dirs,
		"echo":      (*shell).echo,
		"eval":      (*shell).eval,
		"exec":      (*shell).exec,
		"exit":      (*shell).exit,
		"false":     (*shell).fail,
		"fg":        (*shell).fg,
		"getopts":   (*shell).getopts,
		"hash":      (*shell).hash,
		"help":      (*shell).help,
		"history":   (*shell).history,
		"jobs":      (*shell).jobs,
		"kill":      (*shell).kill,
		"mapfile":   (*shell).mapfile,
		"popd":      (*shell).popd,
		"printf":    (*shell).printFormatted,
		"pushd":     (*shell).pushd,
		"pwd":       (*shell).pwd,
		"read":      (*shell).read,
		"readarray": (*shell).mapfile,
		"return":    (*shell).returnFrom,
		"set":       (*shell).set,
		"shift":     (*shell).shift,
		"shopt":     (*shell).shopt,
		"source":    (*shell).source,
		"test":      (*shell).test,
		"times":     (*shell).times,
		"trap":      (*shell).trap,
		"true":      (*shell).succeed,
		"type":      (*shell).describe,
		"ulimit":    (*shell).ulimit,
		"umask":     (*shell).umask,
		"unalias":   (*shell).unalias,
		"unset":     (*shell).unset,
		"wait":      (*shell).wait,
	}
	for command := range declarers {
		builtins[command] = declarer(command)
	}
}

func (*shell) succeed([]string) error { return nil }
func (*shell) fail([]string) error    { return errFalse }

func (s *shell) exit(args []string) error { return s.leave(exiting, args) }

func (s *shell) returnFrom(args []string) error {
	if s.Returns == 0 {
		return misuse("there is no function or sourced file to return from")
	}
	return s.leave(returning, args)
}

func (s *shell) leave(how leaving, args []string) error {
	s.leaving = how
	status, err := optionalNumber(args, s.Status)
	if err != nil {
		return err
	}
	return quietly(int(uint8(status)))
}

func (s *shell) shift(args []string) error {
	count, err := optionalNumber(args, 1)
	if err != nil {
		return err
	}
	if count < 0 || count > len(s.Params) {
		return errFalse
	}
	s.Params = s.Params[count:]
	return nil
}

func (s *shell) eval(args []string) error {
	return s.nested(func() error { return s.runText(strings.Join(args, " "), "") })
}

func (s *shell) source(args []string) error {
	if len(args) == 0 {
		return misuse("usage: source FILE [ARGS...]")
	}
	path := args[0]
	if found := s.searchPath(path, isFile); found != "" && !strings.Contains(path, "/") {
		path = found
	}
	file, err := os.Open(s.realPath(path))
	if err != nil {
		return fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	defer file.Close()
	if len(args) > 1 {
		params := s.Params
		s.Params = args[1:]
		defer func() { s.Params = params }()
	}
	return s.returnable(func() error { return s.runSaved(file, path) })
}

// exec with no arguments only applies its redirections, which runSimple handles.
func (s *shell) exec(args []string) error {
	if len(args) == 0 {
		return nil
	}
	p, err := s.findProgram(args)
	if err != nil {
		s.giveUp()
		return err
	}
	s.leaving = exiting
	if s.inProcess { // the parent shell still needs this process
		delete(s.Traps, trapExit)
		return s.runProgram(args, "")
	}
	return s.become(p)
}

func (s *shell) builtin(args []string) error {
	if len(args) == 0 {
		return nil
	}
	if builtins[args[0]] == nil {
		return fmt.Errorf("%s is not a builtin", args[0])
	}
	return s.callBuiltin(args)
}

// command runs a builtin or a program, even if a function has its name.
func (s *shell) command(args []string) error {
	flags, args, err := parseFlags(args, "vV")
	switch {
	case err != nil || len(args) == 0:
		return err
	case flags.has('V'):
		return s.describe(args)
	case flags.has('v'):
		return s.each("command", args, s.printMeaning)
	case builtins[args[0]] != nil:
		return s.callBuiltin(args)
	}
	return quietly(s.statusOf("", s.runProgram(args, quoteAll(args))))
}

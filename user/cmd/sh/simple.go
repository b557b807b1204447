//go:build linux

package main

import (
	"fmt"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// runSimple runs a command of the form: NAME=value... WORD... REDIRECTION...
func (s *shell) runSimple(statement *syntax.Stmt, call *syntax.CallExpr) error {
	if alias := s.aliasOf(call); alias != "" {
		return s.runAlias(alias, statement, call)
	}
	s.substituted = false
	args, err := s.fields(call.Args...)
	if err != nil {
		return err
	}
	if len(args) == 0 {
		return s.runAssignments(statement, call)
	}
	if len(call.Assigns) > 0 {
		defer s.popScope()
		if err := s.pushAssignments(call.Assigns); err != nil {
			return err
		}
	}
	s.trace(quoteAll(args))

	saved, err := s.redirect(statement.Redirs)
	if err == nil && len(args) == 1 && args[0] == "exec" {
		saved.close() // the redirections are permanent
		return nil
	}
	defer s.files.restore(saved)
	if err == nil {
		err = s.call(statement, args)
	}
	return quietly(s.statusOf("", err))
}

// runAssignments has the status of the last $(...), if there was one.
func (s *shell) runAssignments(statement *syntax.Stmt, call *syntax.CallExpr) error {
	for _, a := range call.Assigns {
		if err := s.assign(a); err != nil {
			s.giveUp()
			return err
		}
	}
	saved, err := s.redirect(statement.Redirs)
	s.files.restore(saved)
	if err != nil || !s.substituted {
		return err
	}
	return quietly(s.Status)
}

// call runs a function, a builtin or a program.
func (s *shell) call(statement *syntax.Stmt, args []string) error {
	name := args[0]
	if _, ok := s.Functions[name]; ok {
		return s.callFunction(name, args[1:])
	}
	if builtins[name] != nil {
		return s.callBuiltin(args)
	}
	if statement == s.final && s.Traps[trapExit] == "" {
		return s.exec(args)
	}
	return s.runProgram(args, titleOf(statement))
}

func (s *shell) callBuiltin(args []string) error {
	name := args[0]
	err := builtins[name](s, args[1:])
	return quietly(s.statusOf(name, err))
}

// A function is sent to a subshell as text, and is parsed again if it is called there.
type function struct {
	Source string
	body   *syntax.Stmt
}

func (s *shell) callFunction(name string, args []string) error {
	f := s.Functions[name]
	if f.body == nil {
		script, err := parse(f.Source, name)
		if err != nil {
			return err
		}
		f.body = script.Stmts[0]
		s.Functions[name] = f
	}

	params := s.Params
	s.Params = args
	s.pushScope(name)
	err := s.returnable(func() error {
		s.run(f.body)
		return nil
	})
	s.popScope()
	s.Params = params
	return err
}

// returnable runs something that `return` leaves, and that `break` cannot.
func (s *shell) returnable(run func() error) error {
	loops := s.loops
	s.loops = 0
	s.Returns++
	err := s.nested(run)
	s.Returns--
	s.loops = loops
	if s.leaving == returning {
		s.leaving = staying
	}
	return err
}

// trace shows a command, for set -x.
func (s *shell) trace(command string) {
	if s.Options["xtrace"] {
		fmt.Fprintf(s.stderr(), "%s%s\n", s.value("PS4"), command)
	}
}

// quote returns a word that the shell would read back as text.
func quote(text string) string {
	quoted, err := syntax.Quote(text, syntax.LangBash)
	if err != nil { // it has a NUL, which no word can hold
		return quote(strings.ReplaceAll(text, "\x00", ""))
	}
	return quoted
}

func singleQuote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

func quoteAll(args []string) string {
	var words []string
	for _, arg := range args {
		words = append(words, quote(arg))
	}
	return strings.Join(words, " ")
}

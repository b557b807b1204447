//go:build linux

package main

import (
	"fmt"

	"mvdan.cc/sh/v3/syntax"
)

// runList runs statements in turn, and leaves the last one's status in s.Status.
func (s *shell) runList(list []*syntax.Stmt) {
	if len(list) == 0 {
		s.Status = 0
	}
	for _, statement := range list {
		s.run(statement)
	}
}

func (s *shell) run(statement *syntax.Stmt) {
	if s.leaving != staying || s.Options["noexec"] && !s.interactive {
		return
	}
	switch {
	case statement.Background:
		s.Status = s.statusOf("", s.runInBackground(statement))
	case statement.Negated:
		s.runNegated(statement)
	default:
		s.Status = s.statusOf("", s.runInForeground(statement))
	}
	s.runTraps()
}

func (s *shell) runNegated(statement *syntax.Stmt) {
	plain := *statement
	plain.Negated = false
	succeeded := s.succeeds(&plain)
	if s.leaving == staying {
		s.Status = s.statusOf("", truth(!succeeded))
	}
}

// succeeds runs a list as a condition, so a failure does not trigger set -e.
func (s *shell) succeeds(list ...*syntax.Stmt) bool {
	s.Testing++
	s.runList(list)
	s.Testing--
	return s.Status == 0
}

func (s *shell) runInForeground(statement *syntax.Stmt) error {
	defer s.closeTemporaries(len(s.temporary))
	if call, ok := statement.Cmd.(*syntax.CallExpr); ok {
		return s.handleFailure(s.runSimple(statement, call))
	}
	saved, err := s.redirect(statement.Redirs)
	defer s.files.restore(saved)
	if err != nil {
		return s.handleFailure(err)
	}
	// The status is worked out here so that a message goes where the redirections say.
	return quietly(s.statusOf("", s.runCommand(statement)))
}

func (s *shell) runCommand(statement *syntax.Stmt) error {
	switch c := statement.Cmd.(type) {
	case nil: // there are only redirections
		return nil
	case *syntax.Block:
		s.runList(c.Stmts)
		return quietly(s.Status)
	case *syntax.BinaryCmd:
		if isPipe(c) {
			return s.handleFailure(s.runPipeline(&syntax.Stmt{Cmd: c}))
		}
		return s.runAndOr(c)
	case *syntax.Subshell:
		return s.handleFailure(s.runSubshell(statement, c))
	case *syntax.IfClause:
		return s.runIf(c)
	case *syntax.WhileClause:
		return s.runWhile(c)
	case *syntax.ForClause:
		return s.runFor(c)
	case *syntax.CaseClause:
		return s.runCase(c)
	case *syntax.FuncDecl:
		s.Functions[c.Name.Value] = function{Source: sourceInPlace(c.Body), body: c.Body}
		return nil
	case *syntax.TimeClause:
		return s.runTimed(c)
	case *syntax.TestClause:
		return s.handleFailure(s.runTestClause(c))
	case *syntax.ArithmCmd:
		return s.handleFailure(s.runArithmetic(c.X))
	case *syntax.LetClause:
		return s.handleFailure(s.runLet(c.Exprs))
	case *syntax.DeclClause:
		return s.handleFailure(s.declare(c.Variant.Value, c.Args))
	}
	return misuse("this shell cannot run `%s`", titleOf(statement))
}

// handleFailure applies the ERR trap and set -e to a command's result.
func (s *shell) handleFailure(err error) error {
	s.Status = s.statusOf("", err)
	if s.Status == 0 || s.Testing > 0 || s.leaving != staying {
		return quietly(s.Status)
	}
	if s.Returns == 0 { // a function's failure counts once, where it was called
		s.runTrap(trapError)
	}
	if s.Options["errexit"] {
		s.leaving = exiting
	}
	return quietly(s.Status)
}

func (s *shell) runAndOr(c *syntax.BinaryCmd) error {
	wanted := c.Op == syntax.AndStmt
	if s.succeeds(c.X) == wanted {
		s.run(c.Y)
	}
	return quietly(s.Status)
}

func (s *shell) runIf(c *syntax.IfClause) error {
	for branch := c; branch != nil; branch = branch.Else {
		isElse := len(branch.Cond) == 0
		if isElse || s.succeeds(branch.Cond...) {
			s.runList(branch.Then)
			return quietly(s.Status)
		}
		if s.leaving != staying {
			return quietly(s.Status)
		}
	}
	return nil
}

func (s *shell) runCase(c *syntax.CaseClause) error {
	word, err := s.literal(c.Word)
	if err != nil {
		return err
	}
	status := 0
	fellThrough := false
	for _, item := range c.Items {
		if !fellThrough {
			matched, err := s.matchesAny(word, item.Patterns...)
			if err != nil {
				return err
			}
			if !matched {
				continue
			}
		}
		s.runList(item.Stmts)
		status = s.Status
		if item.Op == syntax.Break || s.leaving != staying {
			break
		}
		fellThrough = item.Op == syntax.Fallthrough
	}
	return quietly(status)
}

// nested runs a function, an eval or a sourced file, unless they are already so deep that memory is at risk.
func (s *shell) nested(run func() error) error {
	const deepest = 1000
	if s.Depth >= deepest {
		s.giveUp()
		return fmt.Errorf("calls are nested more than %d deep", deepest)
	}
	s.Depth++
	err := run()
	s.Depth--
	if err != nil {
		return err
	}
	return quietly(s.Status)
}

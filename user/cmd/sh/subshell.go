//go:build linux

package main

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"maps"
	"os"
	"strconv"
	"strings"
	"syscall"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"
)

// A shell written in C creates a subshell with fork. A Go program cannot continue after fork, because the child would lack the
// runtime's other threads. So the shell starts a new copy of itself, as `sh --subshell N`, and sends its state through file
// descriptor N.

const (
	subshellFlag = "--subshell"
	ownProgram   = "/proc/self/exe"
)

// A handover is what the shell sends to a subshell: its state, and either a statement to run or a program to exec.
type handover struct {
	State     state
	Expanding map[string]bool
	Source    string
	Program   *program
}

// sourceInPlace is sourceOf, with blank lines in front so that $LINENO stays right.
func sourceInPlace(statement *syntax.Stmt) string {
	before := 0
	if statement.Cmd != nil {
		before = max(int(statement.Cmd.Pos().Line())-1, 0)
	}
	return strings.Repeat("\n", before) + sourceOf(statement)
}

// startSubshell adds to j a process that does h's work, with s's state and files.
func (s *shell) startSubshell(j *job, h handover) error {
	h.State = s.inherited()
	h.Expanding = s.expanding
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(h); err != nil {
		return err
	}
	reader, err := readerOf(encoded.Bytes())
	if err != nil {
		return err
	}
	number := s.files.unused()
	s.files[number] = reader
	defer s.files.replace(number, closed)
	return s.spawn(j, program{Path: ownProgram, Args: []string{"sh", subshellFlag, strconv.Itoa(number)}})
}

// resume is the other side of startSubshell.
func (s *shell) resume(numberText string) error {
	number, err := parseDescriptor(numberText)
	if err != nil {
		return err
	}
	h := handover{State: s.state, Expanding: s.expanding} // gob leaves out what is empty, so the maps are made here
	h.State.Name = ""
	if err := gob.NewDecoder(s.files.get(number)).Decode(&h); err != nil {
		return misuse("%s is for the shell's own use: %v", subshellFlag, err)
	}
	s.files.replace(number, closed)
	s.state = h.State
	s.restoreEmptyValues()
	for sig := range s.Traps {
		s.applyTrap(sig)
	}

	if h.Program != nil {
		return s.become(*h.Program)
	}
	script, err := parse(h.Source, s.Name)
	if err != nil {
		return misuse("%v", err)
	}
	s.runLast(script.Stmts)
	return nil
}

// restoreEmptyValues puts back the empty maps and arrays, which gob has made nil.
func (s *shell) restoreEmptyValues() {
	for i, received := range s.Scopes {
		variables := map[string]expand.Variable{}
		maps.Copy(variables, received.Variables)
		for name, v := range variables {
			if v.Kind == expand.Indexed && v.List == nil {
				v.List = []string{}
				variables[name] = v
			}
		}
		s.Scopes[i].Variables = variables
	}
}

// runLast runs a list after which this process will exit. A program at its
// end takes the shell's place, which saves memory, and makes $! that program's pid.
func (s *shell) runLast(list []*syntax.Stmt) {
	if len(list) > 0 {
		s.final = list[len(list)-1]
	}
	s.runList(list)
}

// runSubshell runs ( list ).
func (s *shell) runSubshell(statement *syntax.Stmt, c *syntax.Subshell) error {
	if statement == s.final && s.trapsSet == nil { // this process is the subshell
		s.Jobs = nil
		s.runLast(c.Stmts)
		s.leaving = exiting
		return quietly(s.Status)
	}
	bare := &syntax.Stmt{Cmd: c}
	j := s.newJob(titleOf(statement), inForeground)
	err := s.startSubshell(j, handover{Source: sourceInPlace(bare)})
	return s.finishJob(j, err)
}

// inProcessSubshell returns a subshell that runs in this process. The caller must close the subshell's files.
func (s *shell) inProcessSubshell() (*shell, error) {
	own, err := s.files.clone()
	if err != nil {
		return nil, fmt.Errorf("cannot make a subshell: %w", err)
	}
	return &shell{state: s.inherited(), files: own, inProcess: true, expanding: s.expanding}, nil
}

// borrowProcess returns a function that undoes the changes that an in-process subshell may make to the process.
func (s *shell) borrowProcess(sub *shell) (restore func(), err error) {
	dir, err := open(".", os.O_RDONLY|syscall.O_DIRECTORY)
	if err != nil {
		return nil, fmt.Errorf("cannot keep the working directory open: %w", err)
	}
	mask := currentUmask()
	return func() {
		_ = syscall.Fchdir(int(dir)) // we were in it before
		dir.close()
		syscall.Umask(mask)
		for _, sig := range sub.trapsSet {
			s.applyTrap(sig)
		}
	}, nil
}

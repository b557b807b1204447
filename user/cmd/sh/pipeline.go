//go:build linux

package main

import (
	"fmt"
	"os"
	"slices"

	"mvdan.cc/sh/v3/syntax"
)

// A stage is one command of a pipeline.
type stage struct {
	*syntax.Stmt
	pipesErrors bool // it is followed by |&
}

func isPipe(c *syntax.BinaryCmd) bool { return c.Op == syntax.Pipe || c.Op == syntax.PipeAll }

// stagesOf takes any statement. One that is not a pipeline has one stage.
func stagesOf(statement *syntax.Stmt) []stage {
	c, ok := statement.Cmd.(*syntax.BinaryCmd)
	if !ok || !isPipe(c) || statement.Negated || len(statement.Redirs) > 0 {
		return []stage{{Stmt: statement}}
	}
	left := stagesOf(c.X)
	left[len(left)-1].pipesErrors = c.Op == syntax.PipeAll
	return append(left, stagesOf(c.Y)...)
}

func (s *shell) runPipeline(statement *syntax.Stmt) error {
	stages := stagesOf(statement)
	j := s.newJob(titleOf(statement), inForeground)

	// In a script the shell itself runs a last stage that is not a program, so `... | read x` sets x.
	last := stages[len(stages)-1]
	ownLast := s.terminal == nil && s.Options["lastpipe"] && !s.isPlainProgram(last.Stmt)
	if !ownLast {
		_, err := s.startStages(j, stages, false)
		return s.finishJob(j, err)
	}
	input, err := s.startStages(j, stages[:len(stages)-1], true)
	if err != nil {
		return s.finishJob(j, err)
	}
	saved := files{}
	s.displace(stdin, input, saved)
	s.run(last.Stmt)
	s.files.restore(saved)
	j.addEnded(s.Status)
	return s.finishJob(j, nil)
}

func (s *shell) runInBackground(statement *syntax.Stmt) error {
	plain := *statement
	plain.Background = false
	j := s.newJob(titleOf(&plain), inBackground)
	saved := files{}
	defer s.files.restore(saved)
	if s.terminal == nil { // nothing else would keep the job from taking the script's input
		null, err := open(os.DevNull, os.O_RDONLY)
		if err != nil {
			return err
		}
		s.displace(stdin, null, saved)
	}
	if _, err := s.startStages(j, stagesOf(&plain), false); err != nil {
		return s.finishJob(j, err)
	}
	s.remember(j)
	s.LastPID = j.last().PID
	if s.interactive {
		fmt.Fprintf(s.stderr(), "[%d] %d\n", j.Number, s.LastPID)
	}
	return nil
}

// startStages joins the stages with pipes. If more is to follow, it returns the last one's output.
func (s *shell) startStages(j *job, stages []stage, more bool) (descriptor, error) {
	input := closed
	for i, st := range stages {
		next := closed
		output := closed
		if more || i < len(stages)-1 {
			var err error
			next, output, err = newPipe()
			if err != nil {
				input.close()
				return closed, err
			}
		}
		if err := s.startStage(j, st, input, output); err != nil {
			next.close()
			return closed, err
		}
		input = next
	}
	return input, nil
}

// startStage closes input and output, either of which may be absent. It fails only if the machine runs out of a resource.
func (s *shell) startStage(j *job, st stage, input, output descriptor) error {
	sub, err := s.inProcessSubshell()
	if err != nil {
		input.close()
		output.close()
		return err
	}
	defer sub.files.close()
	if input != closed {
		sub.files.replace(stdin, input)
	}
	if output != closed {
		sub.files.replace(stdout, output)
	}
	statement := *st.Stmt
	if st.pipesErrors {
		errorsToo := &syntax.Redirect{Op: syntax.DplOut, N: &syntax.Lit{Value: "2"}, Word: wordOf("1")}
		statement.Redirs = append(slices.Clone(statement.Redirs), errorsToo)
	}
	if !sub.isPlainProgram(&statement) {
		return sub.startSubshell(j, handover{Source: sourceInPlace(&statement)})
	}

	err = sub.startPlainProgram(j, &statement)
	if err == nil || isShortage(err) {
		return err
	}
	status := sub.statusOf("", err)
	if j.place == inBackground { // $! must be a pid, for wait to ask about
		return sub.startSubshell(j, handover{Source: fmt.Sprint("exit ", status)})
	}
	j.addEnded(status)
	return nil
}

// isPlainProgram reports whether statement runs a program, and can be expanded and
// redirected without waiting for anything. Then it needs no subshell to start it.
func (s *shell) isPlainProgram(statement *syntax.Stmt) bool {
	call, ok := statement.Cmd.(*syntax.CallExpr)
	if !ok || statement.Negated || len(call.Args) == 0 || s.aliasOf(call) != "" {
		return false
	}
	if hasSubstitution(statement) || mayOpenFIFO(statement) {
		return false
	}
	name := call.Args[0].Lit()
	_, isFunction := s.Functions[name]
	isFixed := name != "" && quote(name) == name
	return isFixed && !isFunction && builtins[name] == nil
}

func hasSubstitution(statement *syntax.Stmt) bool {
	found := false
	syntax.Walk(statement, func(node syntax.Node) bool {
		switch node.(type) {
		case *syntax.CmdSubst, *syntax.ProcSubst:
			found = true
		}
		return !found
	})
	return found
}

// mayOpenFIFO returns true for any name that needs expanding, because expanding it here could have side effects.
func mayOpenFIFO(statement *syntax.Stmt) bool {
	return slices.ContainsFunc(statement.Redirs, func(r *syntax.Redirect) bool {
		path := r.Word.Lit()
		return !isDocument(r) && (quote(path) != path || hasMode(path, os.ModeNamedPipe))
	})
}

// startPlainProgram changes s permanently, so s must be an in-process subshell.
func (s *shell) startPlainProgram(j *job, statement *syntax.Stmt) error {
	call := statement.Cmd.(*syntax.CallExpr)
	args, err := s.fields(call.Args...)
	if err != nil {
		return err
	}
	if err := s.pushAssignments(call.Assigns); err != nil {
		return err
	}
	s.trace(quoteAll(args))
	saved, err := s.redirect(statement.Redirs)
	saved.close()
	if err != nil {
		return err
	}
	return s.startProgram(j, args)
}

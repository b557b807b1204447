//go:build linux

package main

import (
	"fmt"
	"io"
	"syscall"

	"mvdan.cc/sh/v3/syntax"
)

// substituteCommand runs $(list). Scripts do that so often that it is worth
// doing without a second shell process: a twin runs it, and a goroutine reads its output.
func (s *shell) substituteCommand(output io.Writer, c *syntax.CmdSubst) error {
	twin, err := s.twin()
	if err != nil {
		return err
	}
	defer twin.files.close()
	giveBack, err := s.borrowProcess(twin)
	if err != nil {
		return err
	}
	defer giveBack()
	reader, writer, err := newPipe()
	if err != nil {
		return err
	}
	defer reader.close()
	twin.files.replace(stdout, writer)

	copied := make(chan error)
	go func() {
		const chunk = 1024 // io.Copy would take 32 KiB each time
		_, err := io.CopyBuffer(output, reader, make([]byte, chunk))
		copied <- err
	}()
	twin.Options["errexit"] = false // as in Bash
	twin.runSubstitution(c.Stmts)
	twin.runExitTrap()
	twin.files.close()
	err = <-copied

	s.Status = twin.Status
	s.substituted = true
	if twin.leaving == abandoning || twin.Status == statusSignaled+int(syscall.SIGINT) && s.interactive {
		s.leaving = abandoning
		return quietly(twin.Status)
	}
	return err
}

func (s *shell) runSubstitution(list []*syntax.Stmt) {
	if !isFileName(list) {
		s.runList(list)
		return
	}
	saved, err := s.redirect(list[0].Redirs)
	saved.close()
	if err == nil {
		_, err = io.Copy(s.stdout(), s.files.get(stdin))
	}
	s.Status = s.statusOf("", err)
}

// isFileName recognises $(<FILE), which stands for the file's contents.
func isFileName(list []*syntax.Stmt) bool {
	if len(list) != 1 || list[0].Cmd != nil {
		return false
	}
	redirections := list[0].Redirs
	return len(redirections) == 1 && redirections[0].Op == syntax.RdrIn
}

// substituteProcess starts <(list) or >(list), and returns a path to the other end of its pipe.
func (s *shell) substituteProcess(c *syntax.ProcSubst) (string, error) {
	twin, err := s.twin()
	if err != nil {
		return "", err
	}
	defer twin.files.close()
	reader, writer, err := newPipe()
	if err != nil {
		return "", err
	}
	for _, other := range s.temporary {
		twin.files.replace(other, closed)
	}
	ours := reader
	if c.Op == syntax.CmdOut {
		ours = writer
		twin.files.replace(stdin, reader)
	} else {
		twin.files.replace(stdout, writer)
	}
	number := s.files.unused()
	s.files[number] = ours
	s.temporary = append(s.temporary, number)

	j := twin.newJob("", inBackground)
	if err := twin.startSubshell(j, handover{Source: sourceOf(&syntax.File{Stmts: c.Stmts})}); err != nil {
		return "", err
	}
	s.helpers = append(unfinished(s.helpers), j)
	return fmt.Sprintf("/dev/fd/%d", number), nil
}

// closeTemporaries closes all but the first few, which belong to enclosing commands.
func (s *shell) closeTemporaries(keep int) {
	for _, number := range s.temporary[keep:] {
		s.files.replace(number, closed)
	}
	s.temporary = s.temporary[:keep]
}

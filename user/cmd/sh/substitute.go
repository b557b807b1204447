//go:build linux

package main

import (
	"fmt"
	"io"
	"syscall"

	"mvdan.cc/sh/v3/syntax"
)

// substituteCommand runs $(list). Scripts do that so often that it is worth avoiding a second shell process: an in-process
// subshell runs the list, and a goroutine reads its output.
func (s *shell) substituteCommand(output io.Writer, c *syntax.CmdSubst) error {
	sub, err := s.inProcessSubshell()
	if err != nil {
		return err
	}
	defer sub.files.close()
	restore, err := s.borrowProcess(sub)
	if err != nil {
		return err
	}
	defer restore()
	reader, writer, err := newPipe()
	if err != nil {
		return err
	}
	defer reader.close()
	sub.files.replace(stdout, writer)

	copied := make(chan error)
	go func() {
		const chunk = 1024 // io.Copy would take 32 KiB each time
		_, err := io.CopyBuffer(output, reader, make([]byte, chunk))
		copied <- err
	}()
	sub.Options["errexit"] = false // as in Bash
	sub.runSubstitution(c.Stmts)
	sub.runExitTrap()
	sub.files.close()
	err = <-copied

	s.Status = sub.Status
	s.substituted = true
	if sub.leaving == abandoning || sub.Status == statusSignaled+int(syscall.SIGINT) && s.interactive {
		s.leaving = abandoning
		return quietly(sub.Status)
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
	sub, err := s.inProcessSubshell()
	if err != nil {
		return "", err
	}
	defer sub.files.close()
	reader, writer, err := newPipe()
	if err != nil {
		return "", err
	}
	for _, other := range s.temporary {
		sub.files.replace(other, closed)
	}
	ours := reader
	if c.Op == syntax.CmdOut {
		ours = writer
		sub.files.replace(stdin, reader)
	} else {
		sub.files.replace(stdout, writer)
	}
	number := s.files.unused()
	s.files[number] = ours
	s.temporary = append(s.temporary, number)

	j := sub.newJob("", inBackground)
	if err := sub.startSubshell(j, handover{Source: sourceOf(&syntax.File{Stmts: c.Stmts})}); err != nil {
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

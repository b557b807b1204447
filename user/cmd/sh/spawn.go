//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// A program is the arguments of an execve.
type program struct {
	Path      string
	Args, Env []string
}

// runProgram runs a program in the foreground.
func (s *shell) runProgram(args []string, title string) error {
	j := s.newJob(title, inForeground)
	err := s.startProgram(j, args)
	return s.finishJob(j, err)
}

// startProgram adds a process to j.
func (s *shell) startProgram(j *job, args []string) error {
	p, err := s.findProgram(args)
	if err != nil {
		return err
	}
	if len(s.Limits) == 0 {
		return p.tryBothWays(func(p program) error { return s.spawn(j, p) })
	}
	// Go runs none of our code between fork and exec, so a subshell has to set the limits.
	if err := s.startSubshell(j, handover{Program: &p}); err != nil {
		return err
	}
	j.last().Name = args[0]
	return nil
}

func (s *shell) spawn(j *job, p program) error {
	attributes := &syscall.ProcAttr{Env: p.Env, Files: s.files.layout(), Sys: j.placement()}
	pid, err := syscall.ForkExec(p.Path, p.Args, attributes)
	if err != nil {
		return cannotRun(p.Args[0], err)
	}
	j.add(pid, p.Args[0])
	return nil
}

// become replaces the shell with a program. It returns only if that fails.
func (s *shell) become(p program) error {
	if err := s.layOutFiles(); err != nil {
		return err
	}
	if err := s.applyLimits(); err != nil {
		return err
	}
	s.terminal.release()
	return p.tryBothWays(func(p program) error { return cannotRun(p.Args[0], syscall.Exec(p.Path, p.Args, p.Env)) })
}

// layOutFiles makes the script's numbers the real ones.
func (s *shell) layOutFiles() error {
	end := len(s.files.layout())
	for number, d := range s.files { // first move them all to spare numbers, so that none is overwritten before it is used
		if d == closed {
			delete(s.files, number)
			continue
		}
		moved, err := d.duplicate(end)
		if err != nil {
			return err
		}
		s.files[number] = moved
	}
	for number, d := range s.files {
		if err := syscall.Dup3(int(d), number, 0); err != nil {
			return err
		}
	}
	return nil
}

// tryBothWays starts p. If that turns out to be a script with no #! line, it starts a shell to read it.
func (p program) tryBothWays(start func(program) error) error {
	err := start(p)
	if !errors.Is(err, syscall.ENOEXEC) || !isText(p.Path) {
		return err
	}
	return start(program{Path: ownProgram, Args: append([]string{"sh", p.Path}, p.Args[1:]...), Env: p.Env})
}

func isText(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	head := make([]byte, 64)
	n, _ := f.Read(head) // an empty file is a valid script
	return !bytes.Contains(head[:n], []byte{0})
}

// shortages explain the errors that come from the machine, and not from the command.
var shortages = map[error]string{
	syscall.ENOMEM: "out of memory (see free and ps)",
	syscall.ENFILE: "out of memory, or of open files", // even starting a program takes a pipe, which needs both
	syscall.EAGAIN: "the machine has no more threads (a larger --mem allows more)",
}

func isShortage(err error) bool { return shortages[errors.Unwrap(err)] != "" }

// cannotRun explains an error from fork, exec or pipe.
func cannotRun(name string, err error) error {
	f := failure{status: statusCannotRun, message: fmt.Sprintf("%s: %v", name, err), cause: err}
	if why := shortages[err]; why != "" {
		f.message = fmt.Sprintf("%s: cannot run: %s", name, why)
	}
	if err == syscall.ENOENT {
		f.status = statusNotFound
	}
	return f
}

func (s *shell) findProgram(args []string) (program, error) {
	path := args[0]
	if !strings.Contains(path, "/") {
		path = s.searchPath(path, isExecutable)
	}
	if path == "" {
		return program{}, failure{status: statusNotFound, message: args[0] + ": command not found" + toolsHint()}
	}
	if isDirectory(path) {
		return program{}, cannotRun(path, syscall.EISDIR)
	}
	if _, err := os.Stat(path); err != nil {
		return program{}, cannotRun(path, errors.Unwrap(err))
	}
	return program{Path: path, Args: args, Env: s.environment()}, nil
}

// searchPath returns the first suitable file of that name in $PATH, or "".
func (s *shell) searchPath(name string, suits func(path string) bool) string {
	for dir := range strings.SplitSeq(s.value("PATH"), ":") {
		path := filepath.Join(dir, name)
		if !strings.Contains(path, "/") {
			path = "./" + path
		}
		if suits(path) {
			return path
		}
	}
	return ""
}

func isDirectory(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func isExecutable(path string) bool { return isFile(path) && unix.Access(path, unix.X_OK) == nil }

// toolsHint says how to get the host's programs, unless the guest has them already.
func toolsHint() string {
	if _, err := os.Stat("/usr/bin/ls"); err == nil {
		return ""
	}
	return " (to use the host's programs, boot with --tools)"
}

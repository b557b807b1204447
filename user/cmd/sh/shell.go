//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"syscall"
	"time"

	"mvdan.cc/sh/v3/syntax"
)

// A state is what a subshell inherits. Its fields are exported so that it can be sent to another process.
type state struct {
	Name      string   // $0
	Params    []string // $1 and on
	Status    int      // $?
	PID       int      // $$, which is the same in a subshell
	LastPID   int      // $!
	Started   time.Time
	Scopes    []scope // the global one comes first
	Functions map[string]function
	Aliases   map[string]string
	Options   map[string]bool           // of set and of shopt
	Traps     map[syscall.Signal]string // an empty action ignores the signal
	Limits    map[int]uint64            // for the programs that we start
	Dirs      []string                  // pushd's stack, without the working directory
	History   []string
	Jobs      []*job // a subshell can list its parent's, but not wait for them

	Testing int // how many enclosing commands test this one's status, so that set -e lets it fail
	Depth   int // the nesting depth of functions, eval and source
	Returns int // how many of those a return could leave
}

type shell struct {
	state
	files       files
	terminal    *terminal // nil without job control
	interactive bool
	inProcess   bool // this is a subshell that runs in its parent's process

	leaving leaving
	loops   int // how many loops enclose the current command
	levels  int // of those, how many a break or continue has yet to leave

	final       *syntax.Stmt     // the last statement that this process will run, which can therefore use exec
	substituted bool             // the present command has had a $(...)
	temporary   []int            // descriptors of the present command's <(...)
	helpers     []*job           // the processes of <(...) and >(...)
	expanding   map[string]bool  // aliases in use, which are not replaced again
	trapsSet    []syscall.Signal // the traps that this shell has changed
	trapping    bool             // a trap's action is running
	letter      int              // how far getopts has read into the present argument
}

// leaving says why commands are being skipped.
type leaving int

const (
	staying leaving = iota
	breaking
	continuing
	returning
	abandoning // the line that was typed
	exiting
)

func newShell() *shell {
	return &shell{
		state: state{
			Name:      "sh",
			PID:       os.Getpid(),
			Started:   time.Now(),
			Functions: map[string]function{},
			Aliases:   map[string]string{},
			Options:   map[string]bool{},
			Traps:     map[syscall.Signal]string{},
			Limits:    map[int]uint64{},
		},
		files:     inheritFiles(),
		expanding: map[string]bool{},
	}
}

// inherited returns the state that a subshell starts with.
func (s *shell) inherited() state {
	child := s.state
	child.Scopes = nil
	for _, outer := range s.Scopes {
		outer.Variables = maps.Clone(outer.Variables)
		child.Scopes = append(child.Scopes, outer)
	}
	child.Functions = maps.Clone(s.Functions)
	child.Aliases = maps.Clone(s.Aliases)
	child.Options = maps.Clone(s.Options)
	child.Limits = maps.Clone(s.Limits)
	child.Dirs = slices.Clone(s.Dirs)
	child.Traps = maps.Clone(s.Traps)
	maps.DeleteFunc(child.Traps, func(_ syscall.Signal, action string) bool { return action != "" })
	child.Jobs = nil
	for _, j := range s.Jobs {
		listed := *j
		listed.Inherited = true
		child.Jobs = append(child.Jobs, &listed)
	}
	return child
}

func (s *shell) stdout() io.Writer { return s.files.get(stdout) }
func (s *shell) stderr() io.Writer { return s.files.get(stderr) }

// printf writes to standard output.
func (s *shell) printf(format string, args ...any) error {
	_, err := fmt.Fprintf(s.stdout(), format, args...)
	return err
}

// Exit statuses, as Bash has them.
const (
	statusFailed    = 1
	statusMisused   = 2
	statusCannotRun = 126
	statusNotFound  = 127
	statusSignaled  = 128 // plus the signal's number
)

// A failure is an error with a status of its own. Any other error gives statusFailed.
type failure struct {
	status  int
	message string // may be empty
	cause   error  // may be nil
}

func (f failure) Error() string { return f.message }
func (f failure) Unwrap() error { return f.cause }

// errFalse makes a command fail without a message.
var errFalse error = failure{status: statusFailed}

func misuse(format string, args ...any) error {
	return failure{status: statusMisused, message: fmt.Sprintf(format, args...)}
}

// quietly returns an error that stands for a status, and prints nothing.
func quietly(status int) error {
	if status == 0 {
		return nil
	}
	return failure{status: status}
}

func truth(ok bool) error {
	if ok {
		return nil
	}
	return errFalse
}

// statusOf returns the exit status for err, and prints err if it has a message. The command's name may be empty.
func (s *shell) statusOf(command string, err error) int {
	if err == nil {
		return 0
	}
	if command != "" {
		command += ": "
	}
	if err.Error() != "" {
		fmt.Fprintf(s.stderr(), "sh: %s%v\n", command, err)
	}
	if f, ok := errors.AsType[failure](err); ok {
		return f.status
	}
	return statusFailed
}

// giveUp ends a script, or the line that was typed.
func (s *shell) giveUp() {
	s.leaving = exiting
	if s.interactive {
		s.leaving = abandoning
	}
}

// each calls a function for every argument, and continues after a failure.
func (s *shell) each(command string, args []string, do func(string) error) error {
	status := 0
	for _, arg := range args {
		status = max(status, s.statusOf(command, do(arg)))
	}
	return quietly(status)
}

//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/interp"
)

const helpText = `The memory system:
  brkdemo                a short tour of brk and sbrk
  heap                   a prompt for moving the break by hand
  dialects               how six systems' brk differ, tried for real
  dialect NAME PROGRAM   run a program in one of those dialects
  free, ps, pmap PID     who is using memory; see also /proc/meminfo and /proc/PID/
  ulimit -d KB           limit the heap of programs that you start (ulimit -a shows all)
Other tools:
  cat chmod cp echo env grep head kill ls mkdir mv rm sleep wc
The shell has pipes, redirection, &, variables and loops, as Bash does. The up
arrow and "history" recall commands, and Ctrl-C stops a program.
To bring your own: scripts/qemu.sh --add FILE, on the host.
To leave: exit, poweroff or Ctrl-D. Ctrl-] always works.`

// ours marks the builtins that are written here, so that the interpreter passes them on to execute.
const ours = "\x00"

func (s *shell) redirectBuiltin(ctx context.Context, args []string) ([]string, error) {
	switch args[0] {
	case "help", "history":
		args[0] = ours + args[0]
	case "kill":
		return append([]string{"/bin/kill"}, s.jobs.pids(args[1:])...), nil
	case "ulimit":
		return ulimit(interp.HandlerCtx(ctx), args[1:]), nil
	}
	return args, nil
}

// execute runs a command that the interpreter does not know.
func (s *shell) execute(ctx context.Context, args []string) error {
	h := interp.HandlerCtx(ctx)
	switch args[0] {
	case ours + "help":
		fmt.Fprintln(h.Stdout, helpText)
	case ours + "history":
		s.printHistory(h.Stdout)
	case announce:
		s.jobs.name(args[1])
	default:
		return s.runProgram(h, args)
	}
	return nil
}

func (s *shell) printHistory(w io.Writer) {
	if s.prompt == nil {
		return
	}
	history := s.prompt.History // the latest line comes first
	for number := 1; number <= history.Len(); number++ {
		if line := history.At(history.Len() - number); line != "" {
			fmt.Fprintf(w, "%4d  %s\n", number, line)
		}
	}
}

func (s *shell) runProgram(h interp.HandlerContext, args []string) error {
	path, err := interp.LookPathDir(h.Dir, h.Env, args[0])
	if err != nil {
		if !strings.Contains(args[0], "/") {
			err = fmt.Errorf("%s: command not found", args[0])
		}
		fmt.Fprintln(h.Stderr, "sh:", err)
		return interp.ExitStatus(statusNotFound)
	}
	cmd, err := launch(h, path, args)
	if errors.Is(err, syscall.ENOEXEC) && isText(path) { // a script with no #! line
		cmd, err = launch(h, "/bin/sh", append([]string{"sh", path}, args[1:]...))
	}
	if err != nil {
		fmt.Fprintf(h.Stderr, "sh: %s: %v\n", args[0], errors.Unwrap(err))
		return interp.ExitStatus(statusCannotRun)
	}
	s.jobs.started(cmd.Process.Pid)
	_ = cmd.Wait() // the status says it all

	status := cmd.ProcessState.Sys().(syscall.WaitStatus)
	if status.Signaled() {
		sig := status.Signal()
		if sig != syscall.SIGINT && sig != syscall.SIGPIPE {
			fmt.Fprintf(h.Stderr, "%s: %v\n", args[0], sig)
		}
		return interp.ExitStatus(statusSignaled + sig)
	}
	if status.ExitStatus() != 0 {
		return interp.ExitStatus(status.ExitStatus())
	}
	return nil
}

func launch(h interp.HandlerContext, path string, args []string) (*exec.Cmd, error) {
	if limits := h.Env.Get(limitsVariable).String(); limits != "" {
		args = append([]string{"sh", withLimits, limits, path}, args...)
		path = "/bin/sh"
	}
	cmd := &exec.Cmd{Path: path, Args: args, Env: []string{}, Dir: h.Dir, Stdin: h.Stdin, Stdout: h.Stdout, Stderr: h.Stderr}
	h.Env.Each(func(name string, _ expand.Variable) bool {
		v := h.Env.Get(name)
		if v.IsSet() && v.Exported && v.Kind == expand.String {
			cmd.Env = append(cmd.Env, name+"="+v.String())
		}
		return true
	})
	return cmd, cmd.Start()
}

func isText(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	head := make([]byte, 64)
	n, _ := f.Read(head) // an empty file is a good script
	return !bytes.Contains(head[:n], []byte{0})
}

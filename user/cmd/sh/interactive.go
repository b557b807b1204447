//go:build linux

package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"

	"mvdan.cc/sh/v3/syntax"

	"tidemark/user/internal/lean"
	"tidemark/user/internal/procinfo"
	"tidemark/user/internal/prompt"
	"tidemark/user/size"
)

func greet() {
	memory, _ := procinfo.Figures("/proc/meminfo") // an error only makes the greeting show zeros
	ram := memory["MemTotal"] / size.MiB
	swap := memory["SwapTotal"] / size.MiB
	fmt.Printf("Tidemark: %d MiB of RAM for programs, %d MiB of swap. Try `brkdemo`, `heap` or `help`.\n"+
		"To leave, type `exit` or press Ctrl-D. Ctrl-] always works.\n", ram, swap)
}

// runInteractive runs the commands that are typed, until the user exits.
func (s *shell) runInteractive(p *prompt.Prompt) error {
	if err := s.becomeInteractive(); err != nil {
		return err
	}
	defer s.endJobControl()
	p.Complete = s.complete
	if os.Getppid() == 1 {
		greet()
	}
	for s.leaving != exiting {
		s.leaving = staying
		lean.Tidy()
		s.announceChanges()
		script, err := s.readCommand(p)
		if err == io.EOF {
			fmt.Fprintln(s.stderr(), "exit")
			break
		}
		if err != nil {
			s.Status = s.statusOf("", err)
			continue
		}
		s.History = p.History
		s.dropInterrupts()
		for _, statement := range script.Stmts {
			s.run(statement)
		}
	}
	return nil
}

func (s *shell) becomeInteractive() error {
	own, err := s.files.clone() // the prompt keeps the real 0 and 1, whatever is redirected
	if err != nil {
		return err
	}
	s.files = own
	s.interactive = true
	s.Options["expand_aliases"] = true
	s.applyTrap(syscall.SIGINT)
	s.terminal, err = claimTerminal()
	if err != nil {
		fmt.Fprintln(s.stderr(), "sh: there is no job control on this terminal:", err)
	}
	return nil
}

// dropInterrupts discards any interrupt that arrived before this line was typed.
func (s *shell) dropInterrupts() {
	settleSignals()
	for range len(caught) {
		if sig := <-caught; sig != syscall.SIGINT {
			post(sig)
		}
	}
}

// endJobControl also ends the stopped jobs, because no shell would be left to continue them.
func (s *shell) endJobControl() {
	reapAll()
	for _, j := range s.Jobs {
		if j.stopped() {
			_ = killJob(j, syscall.SIGHUP) // it does not matter if the job has already ended
		}
	}
	s.terminal.release()
	s.terminal = nil // the EXIT trap may yet run programs
}

// readCommand reads lines until they make a whole command.
func (s *shell) readCommand(p *prompt.Prompt) (*syntax.File, error) {
	text := ""
	sign := "tidemark$ "
	for {
		line, err := p.ReadLine(sign)
		if err == prompt.ErrInterrupted {
			return nil, quietly(statusSignaled + int(syscall.SIGINT))
		}
		if err != nil {
			return nil, io.EOF
		}
		text += line + "\n"
		script, err := parse(text, "")
		backslashes := len(line) - len(strings.TrimRight(line, `\`))
		if syntax.IsIncomplete(err) || backslashes%2 == 1 {
			sign = "> "
			continue
		}
		if err != nil {
			return nil, misuse("%v", err)
		}
		return script, nil
	}
}

func (s *shell) history(args []string) error {
	count, err := optionalNumber(args, len(s.History))
	if err != nil {
		return err
	}
	var list strings.Builder
	for i, line := range s.History {
		if i >= len(s.History)-count {
			fmt.Fprintf(&list, "%4d  %s\n", i+1, line)
		}
	}
	return s.printf("%s", list.String())
}

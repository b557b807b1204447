//go:build linux

package main

import (
	"fmt"
	"maps"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"tidemark/user/internal/signals"
)

// Traps that are not signals.
const (
	trapExit  syscall.Signal = 0
	trapError syscall.Signal = -1
)

func (s *shell) trap(args []string) error {
	flags, args, err := parseFlags(args, "lp")
	if err != nil {
		return err
	}
	if flags.has('l') {
		return s.listSignals(nil)
	}
	if flags.has('p') || len(args) == 0 {
		return s.printTraps(args)
	}
	action := "-"
	if len(args) > 1 {
		action = args[0]
		args = args[1:]
	}
	return s.each("trap", args, func(name string) error {
		sig, err := parseTrap(name)
		if err != nil {
			return err
		}
		s.Traps[sig] = action
		if action == "-" {
			delete(s.Traps, sig)
		}
		if !slices.Contains(s.trapsSet, sig) {
			s.trapsSet = append(s.trapsSet, sig)
		}
		s.applyTrap(sig)
		return nil
	})
}

func parseTrap(name string) (syscall.Signal, error) {
	switch strings.ToUpper(name) {
	case "EXIT":
		return trapExit, nil
	case "ERR":
		return trapError, nil
	}
	sig, err := signals.Parse(name)
	if sig == syscall.SIGURG || sig == syscall.SIGPROF || sig > signals.Last {
		return 0, fmt.Errorf("%s cannot be trapped: Go's runtime may need it", name)
	}
	return sig, err
}

func trapName(sig syscall.Signal) string {
	switch sig {
	case trapExit:
		return "EXIT"
	case trapError:
		return "ERR"
	}
	return "SIG" + signals.Name(sig)
}

// applyTrap tells the kernel what s.Traps says about sig.
func (s *shell) applyTrap(sig syscall.Signal) {
	if sig == trapExit || sig == trapError {
		return
	}
	action, trapped := s.Traps[sig]
	delete(catching, sig)
	switch {
	case sig == syscall.SIGTTOU && ignoringSignals: // or we could never take the terminal back
	case action != "", !trapped && sig == syscall.SIGINT && s.interactive:
		catching[sig] = true
		signals.Catch(caught, sig)
	case sig == syscall.SIGCHLD: // the shell needs SIGCHLD, and catching it with no action is harmless
	case trapped:
		signal.Ignore(sig)
	case ignoringSignals && slices.Contains(ignoredWhenInteractive, sig):
		signals.Shield(sig)
	default:
		signals.Default(sig)
	}
}

// runTraps acts on the signals that have been caught.
func (s *shell) runTraps() {
	for len(caught) > 0 && !s.trapping {
		sig := (<-caught).(syscall.Signal)
		switch {
		case s.Traps[sig] != "":
			s.runTrap(sig)
		case sig == syscall.SIGINT && s.interactive:
			fmt.Fprintln(s.stderr())
			s.interrupt()
		case catching[sig]: // this is an in-process subshell, and the signal is for the parent shell
			post(sig)
			if sig == syscall.SIGINT && ignoringSignals {
				s.interrupt()
			}
			return
		}
	}
}

func (s *shell) interrupt() {
	s.leaving = abandoning
	s.Status = statusSignaled + int(syscall.SIGINT)
}

// runTrap leaves $? as it was, unless the action exits.
func (s *shell) runTrap(sig syscall.Signal) {
	action := s.Traps[sig]
	if action == "" || s.trapping {
		return
	}
	status := s.Status
	leaving := s.leaving
	s.leaving = staying
	s.trapping = true
	s.statusOf("trap", s.runText(action, trapName(sig)))
	s.trapping = false
	if s.leaving == staying {
		s.Status = status
		s.leaving = leaving
	}
}

func (s *shell) runExitTrap() { s.runTrap(trapExit) }

func (s *shell) printTraps(names []string) error {
	if len(names) == 0 {
		for _, sig := range slices.Sorted(maps.Keys(s.Traps)) {
			names = append(names, trapName(sig))
		}
	}
	return s.each("trap", names, func(name string) error {
		sig, err := parseTrap(name)
		action, trapped := s.Traps[sig]
		if err != nil || !trapped {
			return err
		}
		return s.printf("trap -- %s %s\n", singleQuote(action), trapName(sig))
	})
}

// listSignals lists them all, or turns names into numbers, and numbers and statuses into names.
func (s *shell) listSignals(args []string) error {
	if len(args) == 0 {
		var list strings.Builder
		for sig := syscall.SIGHUP; sig <= signals.Last; sig++ {
			fmt.Fprintf(&list, "%2d %-7s %v\n", int(sig), signals.Name(sig), sig)
		}
		return s.printf("%s", list.String())
	}
	return s.each("kill", args, func(arg string) error {
		number, _ := strconv.Atoi(arg) // 0 has no name
		if name := signals.Name(syscall.Signal(number % statusSignaled)); name != "" {
			return s.printf("%s\n", name)
		}
		sig, err := signals.Parse(arg)
		if err != nil {
			return err
		}
		return s.printf("%d\n", int(sig))
	})
}

//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"tidemark/user/internal/signals"
)

func (s *shell) jobs(args []string) error {
	flags, specs, err := parseFlags(args, "lp")
	if err != nil {
		return err
	}
	reapAll()
	if len(specs) == 0 {
		for _, j := range s.jobsByNumber() {
			specs = append(specs, strconv.Itoa(j.Number))
		}
	}
	return s.eachJob("jobs", specs, func(j *job) error {
		leader := strconv.Itoa(j.Processes[0].PID)
		switch {
		case flags.has('p'):
			return s.printf("%s\n", leader)
		case flags.has('l'):
			s.announceWith(s.stdout(), j, leader)
		default:
			s.announce(s.stdout(), j)
		}
		if j.ended() && s.interactive {
			s.forget(j)
		}
		return nil
	})
}

func (s *shell) eachJob(command string, specs []string, do func(*job) error) error {
	return s.each(command, specs, func(spec string) error {
		j, err := s.findJob(spec)
		if err != nil {
			return err
		}
		return do(j)
	})
}

// moveJobs is the common part of fg and bg.
func (s *shell) moveJobs(command string, specs []string, move func(*job) error) error {
	if s.terminal == nil {
		return errors.New("there is no job control here")
	}
	if len(specs) == 0 {
		specs = []string{"%+"}
	}
	reapAll()
	return s.eachJob(command, specs, move)
}

func (s *shell) fg(args []string) error {
	return s.moveJobs("fg", args, func(j *job) error {
		fmt.Fprintln(s.stdout(), j.Title)
		if !j.ended() {
			s.terminal.giveTo(j)
			j.resume()
		}
		return s.finishJob(j, nil)
	})
}

func (s *shell) bg(args []string) error {
	return s.moveJobs("bg", args, func(j *job) error {
		if j.ended() {
			return fmt.Errorf("job %d has ended", j.Number)
		}
		err := s.printf("[%d]%s %s &\n", j.Number, s.mark(j), j.Title)
		j.resume()
		return err
	})
}

func (s *shell) wait(args []string) error {
	if len(args) == 0 {
		return s.waitForAll()
	}
	status := 0
	for _, arg := range args {
		j, p, err := s.findChild(arg)
		if err != nil {
			status = s.statusOf("wait", failure{status: statusNotFound, message: err.Error()})
			continue
		}
		if err := reapUntil(func() bool { return s.isOver(j) }); err != nil {
			return err
		}
		status = s.jobStatus(j)
		if p != j.last() {
			status = p.exitStatus()
		}
	}
	return quietly(status)
}

// isOver says when to stop waiting. At a prompt, only the user could continue a job that has stopped.
func (s *shell) isOver(j *job) bool {
	return j.Inherited || j.ended() || j.stopped() && s.terminal != nil
}

func (s *shell) waitForAll() error {
	for _, j := range slices.Concat(s.Jobs, s.helpers) {
		if err := reapUntil(func() bool { return s.isOver(j) }); err != nil {
			return err
		}
	}
	if !s.interactive { // at a prompt they are announced first
		s.Jobs = unfinished(s.Jobs)
	}
	return nil
}

// findChild takes a pid, or a job's name, which stands for its last process.
func (s *shell) findChild(arg string) (*job, *process, error) {
	if strings.HasPrefix(arg, "%") {
		j, err := s.findJob(arg)
		if err == nil && !j.Inherited {
			return j, j.last(), nil
		}
	}
	for _, j := range slices.Backward(s.Jobs) {
		for _, p := range j.Processes {
			if strconv.Itoa(p.PID) == arg && !j.Inherited {
				return j, p, nil
			}
		}
	}
	return nil, nil, fmt.Errorf("%s is not a child of this shell", arg)
}

// kill is built in, so it works even when there is no memory to start a program.
func (s *shell) kill(args []string) error {
	if len(args) > 0 && args[0] == "-l" {
		return s.listSignals(args[1:])
	}
	sig, targets, err := signals.FromArgs(args)
	if err != nil {
		return err
	}
	if len(targets) == 0 {
		return misuse("usage: kill [-SIGNAL] PID|%%JOB..., or kill -l [STATUS]")
	}
	reapAll()
	return s.each("kill", targets, func(target string) error {
		if strings.HasPrefix(target, "%") {
			return s.eachJob("kill", []string{target}, func(j *job) error { return killJob(j, sig) })
		}
		pid, err := strconv.Atoi(target)
		if err != nil {
			return fmt.Errorf("%q is neither a pid nor a %%job", target)
		}
		if pid == os.Getpid() && catching[sig] {
			post(sig) // sent through the kernel, the signal could arrive after the next command
			return nil
		}
		return os.NewSyscallError(target, syscall.Kill(pid, sig))
	})
}

func killJob(j *job, sig syscall.Signal) error {
	if err := j.signal(sig); err != nil {
		return fmt.Errorf("job %d: %w", j.Number, err)
	}
	ends := slices.Contains([]syscall.Signal{syscall.SIGTERM, syscall.SIGHUP, syscall.SIGKILL}, sig)
	if j.stopped() && (ends || sig == syscall.SIGCONT) { // a stopped job must be continued before the signal can end it
		j.resume()
	}
	return nil
}

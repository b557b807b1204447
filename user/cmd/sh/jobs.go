//go:build linux

package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
	"mvdan.cc/sh/v3/syntax"

	"tidemark/user/internal/lean"
)

// A job is the processes of one pipeline.
type job struct {
	Number    int // 0 until it is in the shell's list
	Title     string
	Group     int // 0 without job control
	Processes []*process
	Inherited bool

	place    place
	terminal *terminal     // nil without job control
	mode     *unix.Termios // the terminal's mode when the job was stopped
	reported string        // the condition that was last reported to the user
}

type place int

const (
	inForeground place = iota
	inBackground
)

func (s *shell) newJob(title string, where place) *job {
	return &job{Title: title, place: where, terminal: s.terminal, reported: running}
}

// titleOf returns a statement on one line.
func titleOf(statement *syntax.Stmt) string {
	title, _, _ := strings.Cut(sourceOf(statement, syntax.SingleLine(true)), "\n")
	return title
}

// placement says which process group the job's next process joins. The child itself joins the group and takes the terminal before
// exec, so the program never runs in the wrong group.
func (j *job) placement() *syscall.SysProcAttr {
	if j.terminal == nil {
		return nil
	}
	return &syscall.SysProcAttr{Setpgid: true, Pgid: j.Group, Foreground: j.place == inForeground, Ctty: int(j.terminal.device)}
}

func (j *job) add(pid int, name string) {
	p := &process{PID: pid, Name: name}
	children[pid] = p
	j.Processes = append(j.Processes, p)
	if j.terminal != nil && j.Group == 0 {
		j.Group = pid
	}
}

func (j *job) addEnded(status int) {
	j.Processes = append(j.Processes, &process{Ended: true, Status: exited(status)})
}

func (j *job) last() *process { return j.Processes[len(j.Processes)-1] }
func (j *job) running() bool  { return slices.ContainsFunc(j.Processes, (*process).running) }
func (j *job) stopped() bool {
	return !j.running() && slices.ContainsFunc(j.Processes, (*process).stopped)
}
func (j *job) ended() bool { return !j.running() && !j.stopped() }

func unfinished(jobs []*job) []*job { return slices.DeleteFunc(jobs, (*job).ended) }

// statusProcess returns the process whose status becomes the job's status. That is the last process, unless another one stopped
// or ran out of memory or threads. In that case the output is incomplete, so the job must not appear to succeed.
func (j *job) statusProcess(pipefail bool) *process {
	for _, p := range slices.Backward(j.Processes) {
		outOfResources := p.killedBy() == syscall.SIGKILL || p.exitStatus() == lean.StatusOutOfResources
		if outOfResources || p.stopped() || pipefail && p.exitStatus() != 0 {
			return p
		}
	}
	return j.last()
}

func (s *shell) jobStatus(j *job) int { return j.statusProcess(s.Options["pipefail"]).exitStatus() }

func (j *job) signal(sig syscall.Signal) error {
	if j.Group != 0 {
		return syscall.Kill(-j.Group, sig)
	}
	var err error = syscall.ESRCH
	for _, p := range j.Processes {
		if !p.Ended {
			err = syscall.Kill(p.PID, sig)
		}
	}
	return err
}

// resume lets a stopped job go on.
func (j *job) resume() {
	_ = j.signal(syscall.SIGCONT) // if it has just ended, wait4 will say so
	for _, p := range j.Processes {
		if p.stopped() {
			p.Status = 0
		}
	}
	j.reported = running
}

// finishJob waits for a job in the foreground. If it could only be started in part, that part is killed.
func (s *shell) finishJob(j *job, startErr error) error {
	if startErr != nil {
		_ = j.signal(syscall.SIGKILL) // it may have no process
	}
	j.await()
	j.terminal.takeBack(j)
	if startErr != nil {
		return startErr
	}

	var statuses []string
	for _, p := range j.Processes {
		statuses = append(statuses, strconv.Itoa(p.exitStatus()))
	}
	s.Scopes[0].Variables["PIPESTATUS"] = array(statuses)
	if j.stopped() {
		s.remember(j)
		fmt.Fprintln(s.stderr())
		s.announce(s.stderr(), j)
		s.leaving = abandoning
	} else {
		s.forget(j)
		s.reportSignals(j)
	}
	return quietly(s.jobStatus(j))
}

// await returns when j has ended or, with job control, stopped.
func (j *job) await() {
	for !j.ended() {
		if j.stopped() && j.terminal != nil {
			break
		}
		if j.stopped() && ignoringSignals { // Ctrl-Z in a $(...), which nobody could continue
			j.resume()
		}
		reap(0)
	}
	settleSignals()
}

// reportSignals reports which of j's processes were killed by a signal, unless the signal is a routine one.
func (s *shell) reportSignals(j *job) {
	interrupted := false
	for _, p := range j.Processes {
		switch sig := p.killedBy(); sig {
		case 0, syscall.SIGPIPE:
		case syscall.SIGINT:
			interrupted = true
		default:
			fmt.Fprintf(s.stderr(), "%s: %v\n", p.Name, sig)
		}
	}
	if interrupted && j.terminal != nil { // only the job got the Ctrl-C, but it was meant for the whole line
		fmt.Fprintln(s.stderr())
		s.leaving = abandoning
	}
}

//go:build linux

package main

import (
	"syscall"
)

// A process is one process of a job. A stage that needed no process, or could not start, has an entry with no pid.
type process struct {
	PID    int
	Name   string
	Ended  bool
	Status syscall.WaitStatus // the latest that wait4 gave
}

// children are the processes that have not been reaped, by pid. In-process subshells share this map, because the kernel sees them
// all as one parent.
var children = map[int]*process{}

func (p *process) stopped() bool { return !p.Ended && p.Status.Stopped() }
func (p *process) running() bool { return !p.Ended && !p.Status.Stopped() }

// killedBy returns the signal that ended p, or 0.
func (p *process) killedBy() syscall.Signal {
	if p.Ended && p.Status.Signaled() {
		return p.Status.Signal()
	}
	return 0
}

// exitStatus is what $? would be.
func (p *process) exitStatus() int {
	switch {
	case p.stopped():
		return statusSignaled + int(p.Status.StopSignal())
	case p.killedBy() != 0:
		return statusSignaled + int(p.killedBy())
	}
	return p.Status.ExitStatus()
}

// exited returns what wait4 would give for a process that called exit.
func exited(status int) syscall.WaitStatus { return syscall.WaitStatus(status << 8) }

// reap records one child's change of state, and reports whether there was one. flags may be WNOHANG.
func reap(flags int) bool {
	var status syscall.WaitStatus
	pid, err := syscall.Wait4(-1, &status, flags|syscall.WUNTRACED|syscall.WCONTINUED, nil)
	if err == syscall.EINTR {
		return true
	}
	if err != nil { // there are no children, so do not wait for any
		for _, lost := range children {
			lost.Ended = true
			lost.Status = exited(statusNotFound)
		}
		clear(children)
		return false
	}
	p := children[pid]
	if p == nil { // no change, or a child of the program that ran in this process before the shell
		return pid != 0
	}
	p.Status = status
	p.Ended = status.Exited() || status.Signaled()
	if p.Ended {
		delete(children, pid)
	}
	return true
}

// reapAll records every pending change of state, without waiting.
func reapAll() {
	for reap(syscall.WNOHANG) {
	}
}

//go:build linux

package main

import (
	"syscall"

	"golang.org/x/sys/unix"

	"tidemark/user/internal/signals"
)

// Job control. Each job is a process group, and the terminal has one group in
// its foreground: that group may read, and it gets Ctrl-C and Ctrl-Z. The shell
// hands the terminal to a job, waits for it to end or stop, and takes it back.

// A terminal is one that the shell controls. Its methods do nothing if it is nil.
//
// The methods ignore errors from ioctl. An ioctl fails only if the job has ended, which wait4 reports, or if the terminal has
// closed, which the next prompt reports.
type terminal struct {
	device     descriptor
	group      int           // the shell's process group
	firstGroup int           // the one that had the terminal before
	mode       *unix.Termios // the mode to restore if a job does not restore it
}

// ignoredWhenInteractive lists the signals that an interactive shell ignores. It includes SIGTTOU, because the shell takes the
// terminal back while it is in the background.
var ignoredWhenInteractive = []syscall.Signal{syscall.SIGQUIT, syscall.SIGTERM, syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU}

// ignoringSignals says whether this process ignores those signals.
var ignoringSignals bool

// claimTerminal takes the terminal on standard input.
func claimTerminal() (*terminal, error) {
	device, err := descriptor(stdin).duplicate(firstPrivate)
	if err != nil {
		return nil, err
	}
	t := &terminal{device: device, group: syscall.Getpid(), firstGroup: syscall.Getpgrp()}
	// If the shell was started in the background, setting the mode stops it until it is moved to the foreground.
	t.mode = t.currentMode()
	if err := t.setMode(t.mode); err != nil {
		return nil, err
	}
	if _, err := unix.IoctlGetInt(int(device), unix.TIOCGPGRP); err != nil {
		return nil, err
	}

	ignoringSignals = true
	for _, sig := range ignoredWhenInteractive {
		signals.Shield(sig)
	}
	if t.firstGroup != t.group {
		if err := syscall.Setpgid(0, 0); err != nil {
			return nil, err
		}
	}
	t.setForeground(t.group)
	return t, nil
}

// release leaves things as claimTerminal found them.
func (t *terminal) release() {
	if t == nil {
		return
	}
	t.setForeground(t.firstGroup)
	_ = syscall.Setpgid(0, t.firstGroup) // a session's leader never left it
	for _, sig := range ignoredWhenInteractive {
		signals.Default(sig)
	}
}

func (t *terminal) giveTo(j *job) {
	_ = t.setMode(j.mode)
	t.setForeground(j.Group)
}

// takeBack keeps the mode that a job leaves on purpose, as stty does.
func (t *terminal) takeBack(j *job) {
	if t == nil {
		return
	}
	t.setForeground(t.group)
	if j.stopped() {
		j.mode = t.currentMode()
	}
	for _, p := range j.Processes {
		if p.stopped() || p.killedBy() != 0 {
			_ = t.setMode(t.mode)
		}
	}
	t.mode = t.currentMode()
}

// setForeground is tcsetpgrp.
func (t *terminal) setForeground(group int) {
	_ = unix.IoctlSetPointerInt(int(t.device), unix.TIOCSPGRP, group)
}

func (t *terminal) currentMode() *unix.Termios {
	mode, err := unix.IoctlGetTermios(int(t.device), unix.TCGETS)
	if err != nil {
		return nil
	}
	return mode
}

func (t *terminal) setMode(mode *unix.Termios) error {
	if mode == nil {
		return nil
	}
	return unix.IoctlSetTermios(int(t.device), unix.TCSETS, mode)
}

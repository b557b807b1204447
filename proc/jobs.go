package proc

import (
	"tidemark/abi"
	"tidemark/fs/devices"
)

// Job control. A shell puts each job's processes in a group, and all its groups
// are in one session. The terminal sends Ctrl-C to the group in the foreground.

// SetGroup is setpgid, called by p.
func (p *Process) SetGroup(pid, group int) error {
	if group < 0 {
		return abi.EINVAL
	}
	target := p
	if pid != 0 {
		target = p.k.Process(pid)
	}
	switch {
	case target == nil, target != p && target.parent != p:
		return abi.ESRCH
	case target.Session != p.Session, target.Session == target.PID:
		return abi.EPERM
	case target != p && target.execed:
		return abi.EACCES
	}
	if group == 0 {
		group = target.PID
	}
	if group != target.PID && !p.SessionHas(group) {
		return abi.EPERM
	}
	target.Group = group
	return nil
}

// SessionHas reports whether p's session has the given group.
func (p *Process) SessionHas(group int) bool {
	for _, other := range p.k.processes {
		if other.Group == group && other.Session == p.Session {
			return true
		}
	}
	return false
}

// NewSession is setsid.
func (p *Process) NewSession() error {
	if p.SessionHas(p.PID) {
		return abi.EPERM
	}
	p.Group = p.PID
	p.Session = p.PID
	return nil
}

// HasTerminal reports whether the machine's terminal is p's controlling terminal.
func (p *Process) HasTerminal() bool { return p.k.Terminal != nil && p.Session == p.k.first.Session }

// MayRead implements tty.Jobs: a job in the background that reads is stopped.
func (k *Kernel) MayRead(foreground int) error {
	return k.stopInBackground(foreground, abi.SIGTTIN, abi.EIO)
}

// MayWrite implements tty.Jobs: a background job that changes the terminal is stopped, unless it blocks or ignores SIGTTOU.
func (k *Kernel) MayWrite(foreground int) error {
	return k.stopInBackground(foreground, abi.SIGTTOU, nil)
}

// stopInBackground sends sig to the running process's group, unless that is in the foreground, and then fails with EAGAIN.
func (k *Kernel) stopInBackground(foreground int, sig abi.Signal, ifUnheard error) error {
	t := k.current
	p := t.Process
	switch {
	case p.Group == foreground || !p.HasTerminal():
		return nil
	case t.mask.Has(sig) || p.ignores(sig):
		return ifUnheard
	case k.isOrphaned(p.Group):
		return abi.EIO
	}
	_ = k.SignalGroup(p.Group, sig) // p is in it
	return abi.EAGAIN
}

// setStopped stops or continues p because of sig, and notifies its parent.
func (p *Process) setStopped(stopped bool, sig abi.Signal) {
	if p.stopped == stopped {
		return
	}
	p.stopped = stopped
	p.stopSignal = sig
	p.stateChange = abi.CLD_CONTINUED
	if stopped {
		p.stateChange = abi.CLD_STOPPED
	}
	for _, t := range p.threads {
		t.wakeForSignal()
	}
	if p.parent == nil {
		return
	}
	tell := abi.SIGCHLD
	if p.parent.Action(abi.SIGCHLD).Flags&abi.SA_NOCLDSTOP != 0 {
		tell = 0
	}
	p.notifyParent(tell, p.childInfo(p.stateChange, int(sig)))
}

// Terminal returns the device number of p's controlling terminal and the group in its foreground, or 0 and -1.
func (p *Process) Terminal() (device uint64, foreground int) {
	if !p.HasTerminal() {
		return 0, -1
	}
	return devices.TerminalDevice, p.k.Terminal.Foreground
}

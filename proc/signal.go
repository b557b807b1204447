package proc

import "tidemark/abi"

// Sending a signal only makes it pending, and wakes a thread. That thread acts on the signal before it returns to
// user mode: see deliver.go.

// Signal sends a signal to the process. Any thread that does not block it may take it.
func (p *Process) Signal(info abi.SigInfo) error {
	if p.isZombie() || !p.accepts(info.Signal, p.threads[0]) {
		return nil
	}
	err := p.pending.add(p, info)
	p.wakeThreadsFor(info.Signal.Set())
	return err
}

// Signal sends a signal to t only.
func (t *Thread) Signal(info abi.SigInfo) error {
	if !t.Process.accepts(info.Signal, t) {
		return nil
	}
	if t.acceptedSignals().Has(info.Signal) {
		t.wakeForSignal()
	}
	return t.pending.add(t.Process, info)
}

// accepts applies the effects that sig has at the moment when it is sent, and reports whether sig should
// also become pending for t.
func (p *Process) accepts(sig abi.Signal, t *Thread) bool {
	switch {
	case sig == 0 || p.exiting:
		return false
	case sig == abi.SIGKILL:
		p.killWith(sig)
		return false
	case sig == abi.SIGCONT:
		p.discard(stopSignals)
		p.setStopped(false, sig)
	case stopSignals.Has(sig):
		p.discard(abi.SIGCONT.Set())
	}
	return !p.ignores(sig) || t.mask.Has(sig) // a blocked signal is kept, because it may have a handler by the time it is unblocked
}

func (p *Process) discard(which abi.SigSet) {
	p.pending.discard(p, which)
	for _, t := range p.threads {
		t.pending.discard(p, which)
	}
}

// acceptedSignals returns the signals that t would take now.
func (t *Thread) acceptedSignals() abi.SigSet {
	if t.killed {
		return 0
	}
	return ^t.mask | t.awaited
}

// wakeThreadsFor chooses threads to take those signals in set that are pending for p, and wakes them.
func (p *Process) wakeThreadsFor(set abi.SigSet) {
	set &= p.pending.set
	for _, t := range p.threads {
		if set&t.acceptedSignals() != 0 {
			t.wakeForSignal()
			set &^= t.acceptedSignals()
		}
	}
}

func fromKernel(sig abi.Signal) abi.SigInfo { return abi.SigInfo{Signal: sig, Code: abi.SI_KERNEL} }

// raise sends p a standard signal from the kernel. That cannot fail.
func (p *Process) raise(sig abi.Signal) { _ = p.Signal(fromKernel(sig)) }

// forceSignal sends t the signal for an exception, which t cannot block or ignore. It reports whether the signal will kill t.
func (t *Thread) forceSignal(info abi.SigInfo) (fatal bool) {
	action := t.Process.actions.of(info.Signal)
	if t.mask.Has(info.Signal) || action.Handler == abi.SIG_IGN {
		action.Handler = abi.SIG_DFL
		t.mask &^= info.Signal.Set()
	}
	_ = t.Signal(info) // only a real-time signal can fail
	return action.Handler == abi.SIG_DFL && !t.killed
}

// Kill is kill(2), sent by p: to one process, to a group, or to all others. Process 1 ignores every signal.
func (p *Process) Kill(pid int, info abi.SigInfo) error {
	if pid > 0 {
		target := p.k.ProcessOf(pid)
		if target == nil {
			return abi.ESRCH
		}
		return target.Signal(info)
	}
	return p.k.signalEach(info, func(target *Process) bool {
		switch pid {
		case 0:
			return target.Group == p.Group
		case -1:
			return target != p
		}
		return target.Group == -pid
	})
}

// SignalGroup sends sig to a process group, from the kernel.
func (k *Kernel) SignalGroup(group int, sig abi.Signal) error {
	return k.signalEach(fromKernel(sig), func(target *Process) bool { return target.Group == group })
}

func (k *Kernel) signalEach(info abi.SigInfo, chosen func(*Process) bool) error {
	var err error = abi.ESRCH
	for _, target := range k.processes {
		if chosen(target) {
			err = target.Signal(info)
		}
	}
	return err
}

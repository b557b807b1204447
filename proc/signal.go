package proc

import (
	"math/bits"
	"slices"

	"tidemark/abi"
)

// Sending signals. deliver.go is the receiving side.

const (
	unblockable = abi.SigSet(1<<(abi.SIGKILL-1) | 1<<(abi.SIGSTOP-1))
	stopping    = abi.SigSet(1<<(abi.SIGSTOP-1) | 1<<(abi.SIGTSTP-1) | 1<<(abi.SIGTTIN-1) | 1<<(abi.SIGTTOU-1))
	harmless    = abi.SigSet(1<<(abi.SIGCHLD-1) | 1<<(abi.SIGCONT-1) | 1<<(abi.SIGURG-1) | 1<<(abi.SIGWINCH-1))
	synchronous = abi.SigSet(1<<(abi.SIGSEGV-1) | 1<<(abi.SIGBUS-1) | 1<<(abi.SIGILL-1) | 1<<(abi.SIGTRAP-1) | 1<<(abi.SIGFPE-1))
)

// A signalQueue holds signals that were sent and not yet taken. Real-time
// signals queue up, and any other is dropped if it is there already.
type signalQueue struct {
	set   abi.SigSet
	infos []abi.SigInfo
}

func (q *signalQueue) add(p *Process, info abi.SigInfo) error {
	if k := p.k; info.Signal >= abi.SIGRTMIN {
		if uint64(k.queued) >= min(uint64(k.Limits.QueuedSignals), p.Limit(abi.RLIMIT_SIGPENDING)) {
			return abi.EAGAIN
		}
		k.queued++
	} else if q.set&info.Signal.Set() != 0 {
		return nil
	}
	q.set = q.set | info.Signal.Set()
	q.infos = append(q.infos, info)
	return nil
}

// take removes the oldest instance of sig, which must be there.
func (q *signalQueue) take(k *Kernel, sig abi.Signal) abi.SigInfo {
	same := func(info abi.SigInfo) bool { return info.Signal == sig }
	info := q.infos[slices.IndexFunc(q.infos, same)]
	q.infos = without(q.infos, info)
	if !slices.ContainsFunc(q.infos, same) {
		q.set &^= sig.Set()
	}
	if sig >= abi.SIGRTMIN {
		k.queued--
	}
	return info
}

func (q *signalQueue) discard(k *Kernel, which abi.SigSet) {
	for q.set&which != 0 {
		q.take(k, firstSignal(q.set&which))
	}
}

// firstSignal returns the one to take first: a fault if there is one, else the lowest.
func firstSignal(set abi.SigSet) abi.Signal {
	if set&synchronous != 0 {
		set &= synchronous
	}
	return abi.Signal(bits.TrailingZeros64(uint64(set)) + 1)
}

func (p *Process) discard(which abi.SigSet) {
	p.pending.discard(p.k, which)
	for _, t := range p.threads {
		t.pending.discard(p.k, which)
	}
}

func (p *Process) ignores(sig abi.Signal) bool {
	handler := p.actions[sig-1].Handler
	return handler == abi.SIG_IGN || handler == abi.SIG_DFL && sig.Set()&harmless != 0
}

// Signal sends a signal to whichever of p's threads will have it.
func (p *Process) Signal(info abi.SigInfo) error {
	if p.isZombie() || !p.accepts(info.Signal, p.threads[0]) {
		return nil
	}
	err := p.pending.add(p, info)
	p.alertFor(info.Signal.Set())
	return err
}

// Signal sends a signal to t alone.
func (t *Thread) Signal(info abi.SigInfo) error {
	if !t.Process.accepts(info.Signal, t) {
		return nil
	}
	if t.wants(info.Signal.Set()) {
		t.alert()
	}
	return t.pending.add(t.Process, info)
}

// raise sends p one of the ordinary signals, which cannot fail, in the kernel's name.
func (p *Process) raise(sig abi.Signal) { _ = p.Signal(abi.SigInfo{Signal: sig, Code: abi.SI_KERNEL}) }

// accepts does what sig does at the moment of sending, and reports whether it should also be queued for t.
func (p *Process) accepts(sig abi.Signal, t *Thread) bool {
	switch {
	case sig == 0 || p.exiting:
		return false
	case sig == abi.SIGKILL:
		p.terminate(int(sig))
		return false
	case sig == abi.SIGCONT:
		p.discard(stopping)
		p.setStopped(false, sig)
	case sig.Set()&stopping != 0:
		p.discard(abi.SIGCONT.Set())
	}
	return !p.ignores(sig) || t.mask&sig.Set() != 0
}

func (t *Thread) wants(set abi.SigSet) bool { return !t.doomed && set&(^t.mask|t.awaited) != 0 }

// alertFor picks threads to take the signals in set that are pending for p.
func (p *Process) alertFor(set abi.SigSet) {
	set &= p.pending.set
	for _, t := range p.threads {
		if t.wants(set) {
			t.alert()
			set &= t.mask &^ t.awaited
		}
	}
}

func (p *Process) setStopped(stopped bool, sig abi.Signal) {
	if p.stopped == stopped {
		return
	}
	p.stopped = stopped
	p.stopSignal = sig
	p.news = abi.CLD_CONTINUED
	if stopped {
		p.news = abi.CLD_STOPPED
	}
	for _, t := range p.threads {
		t.alert()
	}
	if p.parent != nil {
		tell := abi.SIGCHLD
		if p.parent.actions[tell-1].Flags&abi.SA_NOCLDSTOP != 0 {
			tell = 0
		}
		p.tellParent(tell, p.childInfo(p.news, int(sig)))
	}
}

// force sends t the signal for a fault, which it cannot block or ignore, and reports whether that will kill it.
func (t *Thread) force(info abi.SigInfo) (fatal bool) {
	action := &t.Process.actions[info.Signal-1]
	set := info.Signal.Set()
	if t.mask&set != 0 || action.Handler == abi.SIG_IGN {
		action.Handler = abi.SIG_DFL
		t.mask = t.mask &^ set
	}
	_ = t.Signal(info) // only a real-time signal can fail
	return action.Handler == abi.SIG_DFL && !t.doomed
}

// Kill is kill(2), sent by p: to one process, to a group, or for -1 to all others.
func (p *Process) Kill(pid int, info abi.SigInfo) error {
	return p.k.signalEach(info, func(q *Process) bool {
		return q.PID == pid || pid == 0 && q.Group == p.Group || pid == -1 && q != p || pid < -1 && q.Group == -pid
	})
}

// SignalGroup sends sig to a process group in the kernel's name.
func (k *Kernel) SignalGroup(group int, sig abi.Signal) error {
	return k.signalEach(abi.SigInfo{Signal: sig, Code: abi.SI_KERNEL}, func(q *Process) bool { return q.Group == group })
}

func (k *Kernel) signalEach(info abi.SigInfo, chosen func(*Process) bool) error {
	var err error = abi.ESRCH
	for _, q := range k.processes {
		if chosen(q) {
			err = q.Signal(info)
		}
	}
	return err
}

// Action returns how p handles sig.
func (p *Process) Action(sig abi.Signal) abi.SigAction { return p.actions[sig-1] }

// SetAction changes how p handles sig.
func (p *Process) SetAction(sig abi.Signal, action abi.SigAction) error {
	if sig.Set()&unblockable != 0 {
		return abi.EINVAL
	}
	action.Mask &^= unblockable
	p.actions[sig-1] = action
	if p.ignores(sig) {
		p.discard(sig.Set())
	}
	return nil
}

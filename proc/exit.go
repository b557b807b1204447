package proc

import (
	"slices"

	"tidemark/abi"
)

// Exit ends t alone when its call returns. The code counts if t is the process's first thread.
func (t *Thread) Exit(code int) {
	if p := t.Process; !p.exiting && t.ID == p.PID {
		p.status = code & 0xff << 8
	}
	t.doom()
}

// Exit ends every thread of p.
func (p *Process) Exit(code int) { p.terminate(code & 0xff << 8) }

// terminate dooms every thread. The first status given is the one that counts.
func (p *Process) terminate(status int) {
	if !p.exiting && !p.isZombie() {
		p.exiting = true
		p.status = status
	}
	for _, t := range p.threads {
		t.doom()
	}
}

func (t *Thread) doom() {
	t.doomed = true
	t.alert()
}

// exit is the last thing that a thread does.
func (t *Thread) exit() {
	k := t.Kernel
	p := t.Process
	k.CPU.Release(&t.Context)
	t.clearTID()
	t.pending.discard(k, ^abi.SigSet(0))
	p.ended.add(t.Usage())
	delete(k.threads, t.ID)
	p.threads = without(p.threads, t)
	if p.isZombie() {
		p.finish()
		return
	}
	k.tasks--
	p.alertFor(p.pending.set)
	p.changes.WakeAll()
}

// clearTID is how pthread_join learns that a thread has stopped using its stack.
func (t *Thread) clearTID() {
	if p := t.Process; t.ClearTID != 0 && (len(p.threads) > 1 && !p.exiting || p.vforked) && Store(t, t.ClearTID, int32(0)) == nil {
		_, _ = t.FutexWake(t.ClearTID, false, 1, ^uint32(0)) // the address was good a moment ago
	}
	t.ClearTID = 0
}

// finish frees all of p but what its parent will ask about.
func (p *Process) finish() {
	k := p.k
	if p == k.first {
		k.damage = k.check()
		k.killAll()
	}
	space := p.Space.ID()
	p.leaveSpace()
	p.Files.CloseAll(false)
	p.Dir.Release()
	p.pending.discard(k, ^abi.SigSet(0))
	k.Sched.Cancel(&p.timers[abi.ITIMER_REAL].Timer)
	if k.Tracer != nil {
		k.Tracer.exit(p, space)
	}

	for _, child := range p.children {
		child.parent = nil
		if child.isZombie() {
			child.forget()
		} else if child.stopped && child.Group != p.Group { // nobody is left to continue it
			child.raise(abi.SIGHUP)
			child.raise(abi.SIGCONT)
		}
	}
	p.children = nil

	parent := p.parent
	if parent == nil {
		p.forget()
		return
	}
	p.tellParent(p.exitSignal, p.exitInfo())
	if a := parent.actions[abi.SIGCHLD-1]; p.exitSignal == abi.SIGCHLD && (a.Handler == abi.SIG_IGN || a.Flags&abi.SA_NOCLDWAIT != 0) {
		p.forget()
	}
}

// exitInfo describes the zombie p, as SIGCHLD and waitid do.
func (p *Process) exitInfo() abi.SigInfo {
	if sig := p.status & 0x7f; sig != 0 {
		return p.childInfo(abi.CLD_KILLED, sig)
	}
	return p.childInfo(abi.CLD_EXITED, p.status>>8)
}

// shellStatus returns the zombie p's exit code, or 128 plus the signal that killed it.
func (p *Process) shellStatus() int {
	if sig := p.status & 0x7f; sig != 0 {
		return 128 + sig
	}
	return p.status >> 8
}

func (p *Process) childInfo(code int32, status int) abi.SigInfo {
	return abi.SigInfo{Signal: abi.SIGCHLD, Code: code, Source: uint64(p.PID), Value: uint64(status)}
}

func (p *Process) tellParent(sig abi.Signal, info abi.SigInfo) {
	info.Signal = sig
	if sig != 0 {
		_ = p.parent.Signal(info) // a full queue loses it, as on Linux
	}
	p.parent.changes.WakeAll()
}

// forget removes the zombie p.
func (p *Process) forget() {
	if p.parent != nil {
		p.parent.children = without(p.parent.children, p)
	}
	p.k.processes = without(p.k.processes, p)
	p.k.tasks--
	p.parent = nil
}

func without[T comparable](list []T, item T) []T {
	i := slices.Index(list, item)
	list = slices.Delete(list, i, i+1)
	if cap(list) > 4*len(list)+16 {
		return append([]T(nil), list...)
	}
	return list
}

package proc

import "tidemark/abi"

// One thread never destroys another. It marks the other thread as killed, and wakes it. The killed thread then calls exit
// itself, instead of returning to user mode. Linux and xv6 do the same.

// An exitStatus is how a process ended: by a signal, or else with a code.
type exitStatus struct {
	signal abi.Signal
	code   uint8
}

// shellStatus returns the exit code, or 128 plus the signal.
func (s exitStatus) shellStatus() int {
	if s.signal != 0 {
		return 128 + int(s.signal)
	}
	return int(s.code)
}

// Exit ends only t, when its system call returns. The code becomes the exit status if t is the process's last thread.
func (t *Thread) Exit(code int) {
	if p := t.Process; !p.exiting {
		p.exitStatus = exitStatus{code: uint8(code)}
	}
	t.kill()
}

// Exit ends every thread of p.
func (p *Process) Exit(code int) { p.terminate(exitStatus{code: uint8(code)}) }

// killWith ends every thread of p, as sig does when it has no handler.
func (p *Process) killWith(sig abi.Signal) { p.terminate(exitStatus{signal: sig}) }

// terminate kills every thread of p. If it is called more than once, the first status counts.
func (p *Process) terminate(status exitStatus) {
	if !p.exiting && !p.isZombie() {
		p.exiting = true
		p.exitStatus = status
	}
	for _, t := range p.threads {
		t.kill()
	}
}

func (t *Thread) kill() {
	t.killed = true
	t.wakeForSignal()
}

// exit is the last thing that a thread does. gdb stops here.
//
//go:noinline
func (t *Thread) exit() {
	k, p := t.Kernel, t.Process
	k.CPU.SaveState(&t.Context)
	t.releaseRobustFutexes()
	t.clearTID()
	t.pending.discard(p, allSignals)
	p.ended.add(t.Usage())
	delete(k.threads, t.ID)
	p.threads = without(p.threads, t)
	if p.isZombie() {
		p.becomeZombie()
		return
	}
	k.tasks--
	p.wakeThreadsFor(p.pending.set)
	p.waitQueue.WakeAll()
}

// clearTID is how pthread_join learns that a thread has stopped using its stack.
func (t *Thread) clearTID() {
	p, addr := t.Process, t.ClearTID
	t.ClearTID = 0
	othersGoOn := len(p.threads) > 1 && !p.exiting
	if addr == 0 || !othersGoOn && p.AddressSpace.RefCount() == 1 {
		return
	}
	if Store(t, addr, int32(0)) == nil {
		_, _ = t.FutexWake(Futex{Addr: addr}, 1, AnyFutexBit) // the address was valid a moment ago
	}
}

// becomeZombie frees everything of p's except what wait will report to its parent.
func (p *Process) becomeZombie() {
	k := p.k
	if p == k.first {
		k.checkErr = k.Check()
		k.killAll()
		k.wakeDiskThread()
	}
	space := p.AddressSpace.ID()
	p.releaseAddressSpace()
	p.Files.CloseAll()
	p.WorkDir.DecRef()
	p.deletePOSIXTimers()
	k.Sched.CancelTimer(&p.timers[abi.ITIMER_REAL].alarm)
	p.pending.discard(p, allSignals)
	k.IPC.UndoSemaphores(p.PID)
	if k.Tracer != nil {
		k.Tracer.Exited(p, space, p.exitStatus.shellStatus())
	}
	p.explainFailure()
	if p.onEnd != nil {
		p.onEnd()
	}
	p.reparentChildren()
	if p.parent != nil {
		k.hangUpIfOrphaned(p, p.parent)
	}

	if p.parent == nil {
		p.reap()
		return
	}
	p.notifyParent(p.exitSignal, p.exitInfo())
	if p.exitSignal == abi.SIGCHLD && !p.parent.wantsZombies() {
		p.reap()
	}
}

// reparentChildren makes p's children orphans. The kernel, as process 1, reaps them when they end.
func (p *Process) reparentChildren() {
	for _, child := range p.children {
		child.parent = nil
		if child.isZombie() {
			child.reap()
		} else {
			p.k.hangUpIfOrphaned(child, p)
		}
	}
	p.children = nil
}

func (p *Process) wantsZombies() bool {
	action := p.Action(abi.SIGCHLD)
	return action.Handler != abi.SIG_IGN && action.Flags&abi.SA_NOCLDWAIT == 0
}

// exitInfo describes the zombie p, as SIGCHLD and waitid do.
func (p *Process) exitInfo() abi.SigInfo {
	if p.exitStatus.signal != 0 {
		return p.childInfo(abi.CLD_KILLED, int(p.exitStatus.signal))
	}
	return p.childInfo(abi.CLD_EXITED, int(p.exitStatus.code))
}

func (p *Process) childInfo(code int32, status int) abi.SigInfo {
	return abi.SigInfo{Signal: abi.SIGCHLD, Code: code, Source: uint64(p.PID), Value: uint64(status)}
}

// notifyParent wakes p's parent if it is waiting, and sends it sig unless that is 0.
func (p *Process) notifyParent(sig abi.Signal, info abi.SigInfo) {
	if sig != 0 {
		info.Signal = sig
		_ = p.parent.Signal(info) // the signal is lost if the queue is full, as on Linux
	}
	p.parent.waitQueue.WakeAll()
}

// reap removes the zombie p.
func (p *Process) reap() {
	if p.parent != nil {
		p.parent.children = without(p.parent.children, p)
	}
	p.k.processes = without(p.k.processes, p)
	p.k.tasks--
	p.parent = nil
}

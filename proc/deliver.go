package proc

import (
	"time"

	"tidemark/abi"
)

// Delivering signals. signal.go sends them, and sigframe.go calls the handler.

// Mask returns the signals that t blocks.
func (t *Thread) Mask() abi.SigSet { return t.mask }

// Pending returns the signals that are waiting for t.
func (t *Thread) Pending() abi.SigSet { return t.pending.set | t.Process.pending.set }

// deliverable returns the pending signals that t does not block.
func (t *Thread) deliverable() abi.SigSet { return t.Pending() &^ t.mask }

// SetMask changes the signals that t blocks.
func (t *Thread) SetMask(mask abi.SigSet) {
	newlyBlocked := mask &^ t.mask
	t.mask = mask &^ unblockable
	if t.deliverable() != 0 {
		t.signalPending = true
	}
	t.Process.wakeThreadsFor(newlyBlocked) // another thread may have to take them
}

// SetTemporaryMask sets the mask until the current system call returns. If a signal interrupts the call, the mask stays
// until the handler returns.
func (t *Thread) SetTemporaryMask(mask abi.SigSet) {
	t.savedMask = t.mask
	t.maskSaved = true
	t.SetMask(mask)
}

// RestoreMask undoes SetTemporaryMask at once.
func (t *Thread) RestoreMask() {
	if t.maskSaved {
		t.maskSaved = false
		t.SetMask(t.savedMask)
	}
}

// dequeue takes a signal, which must be pending.
func (t *Thread) dequeue(sig abi.Signal) abi.SigInfo {
	if t.pending.set.Has(sig) {
		return t.pending.take(t.Process, sig)
	}
	return t.Process.pending.take(t.Process, sig)
}

// applyDefaultActions acts on the pending signals that have no handler: each is ignored, stops the process, or kills it. It
// reports whether t must now run a handler or exit.
func (t *Thread) applyDefaultActions() bool {
	p := t.Process
	for {
		if !t.waitWhileStopped() {
			return true
		}
		if t.deliverable() == 0 {
			t.signalPending = false
			return false
		}
		sig := firstSignal(t.deliverable())
		if p.catches(sig) {
			return true
		}
		t.dequeue(sig)
		switch {
		case p.ignores(sig):
			// Dequeuing the signal has discarded it.
		case stopSignals.Has(sig) && sig != abi.SIGSTOP && p.k.isOrphaned(p.Group):
			// No shell could continue the process, so the terminal's signals do not stop it.
		case stopSignals.Has(sig):
			p.setStopped(true, sig)
		default:
			t.killBySignal(sig)
		}
	}
}

// killBySignal is the default action of most signals. gdb stops here, while t's registers and memory are still as they
// were when the signal arrived.
//
//go:noinline
func (t *Thread) killBySignal(sig abi.Signal) { t.Process.killWith(sig) }

// takeFatalSignal is for a wait that only a fatal signal may interrupt. If such a signal is pending, it kills the
// process and reports true.
func (t *Thread) takeFatalSignal() bool {
	p := t.Process
	rest := t.deliverable() &^ (stopSignals | ignoredByDefault)
	for rest != 0 {
		sig := firstSignal(rest)
		if p.Action(sig).Handler == abi.SIG_DFL {
			t.killBySignal(sig)
			return true
		}
		rest &^= sig.Set()
	}
	return false
}

// deliverSignals runs before t returns to user mode, and arranges for each handler to be called. Linux calls this do_signal.
func (t *Thread) deliverSignals() {
	for t.applyDefaultActions() && !t.killed {
		t.handle(t.dequeue(firstSignal(t.deliverable())))
	}
	t.restartSyscall() // if a call was interrupted and no handler ran, another thread took the signal
	if t.maskSaved && !t.killed {
		t.RestoreMask()
		t.deliverSignals()
	}
}

// handle makes t run the handler for a signal.
func (t *Thread) handle(info abi.SigInfo) {
	installed := t.Process.actions.of(info.Signal)
	action := *installed
	if action.Flags&abi.SA_RESETHAND != 0 {
		installed.Handler = abi.SIG_DFL
	}
	if action.Flags&abi.SA_RESTART != 0 {
		t.restartSyscall()
	}
	t.restartable = false

	if t.callHandler(action, info) != nil {
		if info.Signal == abi.SIGSEGV { // otherwise the next SIGSEGV would fail in the same way, forever
			installed.Handler = abi.SIG_DFL
		}
		t.badFrame("had no room on its stack for a signal handler")
		return
	}
	if action.Flags&abi.SA_NODEFER == 0 {
		action.Mask |= info.Signal.Set()
	}
	t.maskSaved = false
	t.SetMask(t.mask | action.Mask)
}

// MayRestart records that a signal interrupted system call number nr, and that SA_RESTART may restart it.
func (t *Thread) MayRestart(nr uint64) {
	t.restartable = true
	t.restartNumber = nr
}

// restartSyscall makes t repeat the system call that a signal interrupted, if there is one.
func (t *Thread) restartSyscall() {
	const syscallLength = 2 // bytes of the SYSCALL instruction
	if t.restartable {
		t.Regs.AX = t.restartNumber
		t.Regs.IP -= syscallLength
		t.restartable = false
	}
}

func (t *Thread) badFrame(what string) {
	if t.forceSignal(fromKernel(abi.SIGSEGV)) {
		t.reportCrash(abi.SIGSEGV, what)
	}
}

// AwaitSignal is sigtimedwait.
func (t *Thread) AwaitSignal(set abi.SigSet, deadline time.Duration) (abi.SigInfo, error) {
	t.awaited = set &^ unblockable
	defer func() { t.awaited = 0 }()
	for t.Pending()&t.awaited == 0 {
		err := t.Wait(nil, deadline)
		if err == abi.ETIMEDOUT {
			return abi.SigInfo{}, abi.EAGAIN
		}
		if err != nil {
			return abi.SigInfo{}, err
		}
	}
	return t.dequeue(firstSignal(t.Pending() & t.awaited)), nil
}

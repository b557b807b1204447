package proc

import (
	"time"

	"tidemark/abi"
)

// Mask returns the signals that t blocks.
func (t *Thread) Mask() abi.SigSet { return t.mask }

// Pending returns the signals that are waiting for t.
func (t *Thread) Pending() abi.SigSet { return t.pending.set | t.Process.pending.set }

// SetMask changes the signals that t blocks.
func (t *Thread) SetMask(mask abi.SigSet) {
	newlyBlocked := mask &^ t.mask
	t.mask = mask &^ unblockable
	t.alerted = t.alerted || t.Pending()&^t.mask != 0
	t.Process.alertFor(newlyBlocked)
}

// BorrowMask sets the mask until the present call returns or, if a signal cuts it short, until the handler does.
func (t *Thread) BorrowMask(mask abi.SigSet) {
	t.savedMask = t.mask
	t.maskSaved = true
	t.SetMask(mask)
}

// ReturnMask ends BorrowMask at once.
func (t *Thread) ReturnMask() {
	if t.maskSaved {
		t.maskSaved = false
		t.SetMask(t.savedMask)
	}
}

// dequeue takes a signal, which must be pending.
func (t *Thread) dequeue(sig abi.Signal) abi.SigInfo {
	if t.pending.set&sig.Set() != 0 {
		return t.pending.take(t.Kernel, sig)
	}
	return t.Process.pending.take(t.Kernel, sig)
}

// absorbSignals acts on the signals that need no handler: it drops them, stops,
// or dooms the process. It reports whether t must now run a handler or die.
func (t *Thread) absorbSignals() bool {
	p := t.Process
	for {
		t.waitUntil(nil, func() bool { return !p.stopped })
		ready := t.Pending() &^ t.mask
		if t.doomed {
			return true
		}
		if ready == 0 {
			t.alerted = false
			return false
		}
		sig := firstSignal(ready)
		if p.actions[sig-1].Handler > abi.SIG_IGN {
			return true
		}
		t.dequeue(sig)
		switch {
		case p.ignores(sig):
		case sig.Set()&stopping != 0:
			p.setStopped(true, sig)
		default:
			p.terminate(int(sig))
		}
	}
}

// takeSignals runs on the way back to ring 3, and arranges for each handler to be called.
func (t *Thread) takeSignals() {
	for t.absorbSignals() && !t.doomed {
		info := t.dequeue(firstSignal(t.Pending() &^ t.mask))
		slot := &t.Process.actions[info.Signal-1]
		action := *slot
		if action.Flags&abi.SA_RESETHAND != 0 {
			slot.Handler = abi.SIG_DFL
		}
		if action.Flags&abi.SA_RESTART != 0 {
			t.rewind()
		}
		t.restart = 0

		if t.callHandler(action, info) != nil {
			if info.Signal == abi.SIGSEGV {
				slot.Handler = abi.SIG_DFL
			}
			t.badFrame("had no room on its stack for a signal handler")
			continue
		}
		if action.Flags&abi.SA_NODEFER == 0 {
			action.Mask |= info.Signal.Set()
		}
		t.maskSaved = false
		t.SetMask(t.mask | action.Mask)
	}
	t.rewind() // another thread took the signal
	if t.maskSaved && !t.doomed {
		t.ReturnMask()
		t.takeSignals()
	}
}

// rewind makes t repeat the call that a signal cut short, if it can be repeated.
func (t *Thread) rewind() {
	const syscallLength = 2
	if t.restart != 0 {
		t.Regs.AX = t.restart - 1
		t.Regs.IP = t.Regs.IP - syscallLength
		t.restart = 0
	}
}

func (t *Thread) badFrame(what string) {
	if t.force(abi.SigInfo{Signal: abi.SIGSEGV, Code: abi.SI_KERNEL}) {
		t.obituary(abi.SIGSEGV, what)
	}
}

// AwaitSignal is sigtimedwait.
func (t *Thread) AwaitSignal(set abi.SigSet, deadline time.Duration) (abi.SigInfo, error) {
	t.awaited = set &^ unblockable
	defer func() { t.awaited = 0 }()
	for t.Pending()&t.awaited == 0 {
		if err := t.Wait(nil, deadline); err == abi.ETIMEDOUT {
			return abi.SigInfo{}, abi.EAGAIN
		} else if err != nil {
			return abi.SigInfo{}, err
		}
	}
	return t.dequeue(firstSignal(t.Pending() & t.awaited)), nil
}

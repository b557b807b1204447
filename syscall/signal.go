package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

// The system calls that say how signals are to be taken, and wait for them.

const sigsetSize = 8

func sigset(t *thread, addr, size proc.Arg) (abi.SigSet, error) {
	if size != sigsetSize {
		return 0, abi.EINVAL
	}
	return proc.Load[abi.SigSet](t, addr.Addr())
}

func storeInfo(t *thread, out mm.Addr, info abi.SigInfo) error {
	var whole [abi.SigInfoSize]byte
	copy(whole[:], abi.Bytes(&info))
	return proc.StoreOptional(t, out, whole)
}

func sigaction(t *thread, a *args) (int64, error) {
	sig, in, out, setSize := abi.Signal(a[0]), a[1].Addr(), a[2].Addr(), a[3]
	if sig == 0 || !validSignal(sig) || setSize != sigsetSize {
		return 0, abi.EINVAL
	}
	old := t.Process.Action(sig)
	if in != 0 {
		action, err := proc.Load[abi.SigAction](t, in)
		if err != nil {
			return 0, err
		}
		if err := t.Process.SetAction(sig, action); err != nil {
			return 0, err
		}
	}
	return done(proc.StoreOptional(t, out, old))
}

func sigprocmask(t *thread, a *args) (int64, error) {
	how, in, out, setSize := a[0].Int(), a[1].Addr(), a[2].Addr(), a[3]
	if setSize != sigsetSize {
		return 0, abi.EINVAL
	}
	old := t.Mask()
	if in != 0 {
		set, err := proc.Load[abi.SigSet](t, in)
		if err != nil {
			return 0, err
		}
		switch how {
		case abi.SIG_BLOCK:
			t.SetMask(old | set)
		case abi.SIG_UNBLOCK:
			t.SetMask(old &^ set)
		case abi.SIG_SETMASK:
			t.SetMask(set)
		default:
			return 0, abi.EINVAL
		}
	}
	return done(proc.StoreOptional(t, out, old))
}

func sigpending(t *thread, a *args) (int64, error) {
	out, setSize := a[0].Addr(), a[1]
	if setSize != sigsetSize {
		return 0, abi.EINVAL
	}
	return done(proc.Store(t, out, t.Pending()&t.Mask()))
}

func sigreturn(t *thread, _ *args) (int64, error) {
	t.ReturnFromHandler()
	return int64(t.Regs.AX), nil // so that Serve leaves it as it was restored
}

func sigaltstack(t *thread, a *args) (int64, error) {
	in, out := a[0].Addr(), a[1].Addr()
	old := t.AltStack()
	if in != 0 {
		stack, err := proc.Load[abi.SigStack](t, in)
		if err != nil {
			return 0, err
		}
		if err := t.SetAltStack(stack); err != nil {
			return 0, err
		}
	}
	return done(proc.StoreOptional(t, out, old))
}

func pause(t *thread, _ *args) (int64, error) { return done(sleepUntil(t, sched.Forever)) }

func sigsuspend(t *thread, a *args) (int64, error) {
	in, setSize := a[0], a[1]
	mask, err := sigset(t, in, setSize)
	if err != nil {
		return 0, err
	}
	t.SetTemporaryMask(mask)
	return done(sleepUntil(t, sched.Forever))
}

func sigtimedwait(t *thread, a *args) (int64, error) {
	in, infoOut, timeout, setSize := a[0], a[1].Addr(), a[2].Addr(), a[3]
	set, err := sigset(t, in, setSize)
	if err != nil {
		return 0, err
	}
	deadline, err := after[abi.Timespec](t, timeout)
	if err != nil {
		return 0, err
	}
	info, err := t.AwaitSignal(set, deadline)
	if err != nil {
		return 0, err
	}
	return int64(info.Signal), storeInfo(t, infoOut, info)
}

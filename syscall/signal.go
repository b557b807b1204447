package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

const sigsetSize = 8

func sigset(t *thread, addr, size proc.Arg) (abi.SigSet, error) {
	if size != sigsetSize {
		return 0, abi.EINVAL
	}
	return proc.Load[abi.SigSet](t, addr.Addr())
}

// validSignal includes 0, which only tests that the target exists.
func validSignal(sig abi.Signal) bool { return 0 <= sig && sig <= abi.SIGRTMAX }

func sentBy(t *thread, sig abi.Signal, code int32) abi.SigInfo {
	return abi.SigInfo{Signal: sig, Code: code, Source: uint64(t.Process.PID)}
}

func storeInfo(t *thread, addr mm.Addr, info abi.SigInfo) error {
	var whole [abi.SigInfoSize]byte
	copy(whole[:], abi.Bytes(&info))
	return proc.StoreOptional(t, addr, whole)
}

func sigaction(t *thread, a *args) (int64, error) {
	sig := abi.Signal(a[0])
	if sig == 0 || !validSignal(sig) || a[3] != sigsetSize {
		return 0, abi.EINVAL
	}
	old := t.Process.Action(sig)
	if a[1] != 0 {
		action, err := proc.Load[abi.SigAction](t, a[1].Addr())
		if err == nil {
			err = t.Process.SetAction(sig, action)
		}
		if err != nil {
			return 0, err
		}
	}
	return done(proc.StoreOptional(t, a[2].Addr(), old))
}

func sigprocmask(t *thread, a *args) (int64, error) {
	old := t.Mask()
	if a[3] != sigsetSize {
		return 0, abi.EINVAL
	}
	if a[1] != 0 {
		switch set, err := sigset(t, a[1], a[3]); {
		case err != nil:
			return 0, err
		case a[0].Int() == abi.SIG_BLOCK:
			t.SetMask(old | set)
		case a[0].Int() == abi.SIG_UNBLOCK:
			t.SetMask(old &^ set)
		case a[0].Int() == abi.SIG_SETMASK:
			t.SetMask(set)
		default:
			return 0, abi.EINVAL
		}
	}
	return done(proc.StoreOptional(t, a[2].Addr(), old))
}

func sigpending(t *thread, a *args) (int64, error) {
	if a[1] != sigsetSize {
		return 0, abi.EINVAL
	}
	return done(proc.Store(t, a[0].Addr(), t.Pending()&t.Mask()))
}

func sigreturn(t *thread, _ *args) (int64, error) {
	t.ReturnFromHandler()
	return int64(t.Regs.AX), nil
}

func sigaltstack(t *thread, a *args) (int64, error) {
	old := t.AltStack()
	if a[0] != 0 {
		stack, err := proc.Load[abi.SigStack](t, a[0].Addr())
		if err == nil {
			err = t.SetAltStack(stack)
		}
		if err != nil {
			return 0, err
		}
	}
	return done(proc.StoreOptional(t, a[1].Addr(), old))
}

func pause(t *thread, _ *args) (_ int64, err error) {
	for err == nil {
		err = t.Wait(nil, sched.Forever)
	}
	return 0, err
}

func sigsuspend(t *thread, a *args) (int64, error) {
	mask, err := sigset(t, a[0], a[1])
	if err != nil {
		return 0, err
	}
	t.BorrowMask(mask)
	return pause(t, a)
}

func sigtimedwait(t *thread, a *args) (int64, error) {
	set, err := sigset(t, a[0], a[3])
	if err != nil {
		return 0, err
	}
	deadline, err := after[abi.Timespec](t, a[2])
	if err != nil {
		return 0, err
	}
	info, err := t.AwaitSignal(set, deadline)
	if err != nil {
		return 0, err
	}
	return int64(info.Signal), storeInfo(t, a[1].Addr(), info)
}

func kill(t *thread, a *args) (int64, error) {
	if !validSignal(abi.Signal(a[1])) {
		return 0, abi.EINVAL
	}
	return done(t.Process.Kill(a[0].Int(), sentBy(t, abi.Signal(a[1]), abi.SI_USER)))
}

func sigqueueinfo(t *thread, a *args) (int64, error) {
	info, err := proc.Load[abi.SigInfo](t, a[2].Addr())
	info.Signal = abi.Signal(a[1])
	switch {
	case err != nil:
		return 0, err
	case !validSignal(info.Signal):
		return 0, abi.EINVAL
	case a[0].Int() != t.Process.PID && (info.Code >= 0 || info.Code == abi.SI_TKILL): // it would pass for the kernel's
		return 0, abi.EPERM
	case a[0].Int() <= 0:
		return 0, abi.ESRCH
	}
	return done(t.Process.Kill(a[0].Int(), info))
}

func tkill(t *thread, a *args) (int64, error) {
	switch target, sig := t.Kernel.Thread(a[0].Int()), abi.Signal(a[1]); {
	case a[0].Int() <= 0 || !validSignal(sig):
		return 0, abi.EINVAL
	case target == nil:
		return 0, abi.ESRCH
	default:
		return done(target.Signal(sentBy(t, sig, abi.SI_TKILL)))
	}
}

func tgkill(t *thread, a *args) (int64, error) {
	if a[0].Int() <= 0 {
		return 0, abi.EINVAL
	}
	if target := t.Kernel.Thread(a[1].Int()); target != nil && target.Process.PID != a[0].Int() {
		return 0, abi.ESRCH
	}
	return with(tkill, t, a[1], a[2])
}

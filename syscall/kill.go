package syscall

import (
	"tidemark/abi"
	"tidemark/proc"
)

// The system calls that send signals.

// validSignal includes 0, which only tests that the target exists.
func validSignal(sig abi.Signal) bool { return 0 <= sig && sig <= abi.SIGRTMAX }

func sentBy(t *thread, sig abi.Signal, code int32) abi.SigInfo {
	return abi.SigInfo{Signal: sig, Code: code, Source: uint64(t.Process.PID)}
}

func signalSelf(t *thread, sig abi.Signal) {
	_ = t.Signal(sentBy(t, sig, abi.SI_USER)) // only a real-time signal can fail
}

func kill(t *thread, a *args) (int64, error) {
	pid, sig := a[0].Int(), abi.Signal(a[1])
	if !validSignal(sig) {
		return 0, abi.EINVAL
	}
	return done(t.Process.Kill(pid, sentBy(t, sig, abi.SI_USER)))
}

func sigqueueinfo(t *thread, a *args) (int64, error) {
	pid, sig, in := a[0].Int(), abi.Signal(a[1]), a[2].Addr()
	info, err := proc.Load[abi.SigInfo](t, in)
	if err != nil {
		return 0, err
	}
	info.Signal = sig
	passesForTheKernels := info.Code >= 0 || info.Code == abi.SI_TKILL
	switch {
	case !validSignal(sig):
		return 0, abi.EINVAL
	case passesForTheKernels && pid != t.ID:
		return 0, abi.EPERM
	case pid <= 0:
		return 0, abi.ESRCH
	}
	return done(t.Process.Kill(pid, info))
}

func tkill(t *thread, a *args) (int64, error) {
	tid, sig := a[0].Int(), abi.Signal(a[1])
	if tid <= 0 || !validSignal(sig) {
		return 0, abi.EINVAL
	}
	if tid == proc.KernelPID {
		return 0, nil
	}
	target := t.Kernel.Thread(tid)
	if target == nil {
		return 0, abi.ESRCH
	}
	return done(target.Signal(sentBy(t, sig, abi.SI_TKILL)))
}

func tgkill(t *thread, a *args) (int64, error) {
	pid, tid, sig := a[0].Int(), a[1], a[2]
	if pid <= 0 {
		return 0, abi.EINVAL
	}
	if owner := t.Kernel.ProcessOf(tid.Int()); owner != nil && owner.PID != pid {
		return 0, abi.ESRCH
	}
	return forward(tkill, t, tid, sig)
}

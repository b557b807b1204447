package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

func gettid(t *thread, _ *args) (int64, error) { return int64(t.ID), nil }

func setTIDAddress(t *thread, a *args) (int64, error) {
	t.ClearTID = a[0].Addr()
	return int64(t.ID), nil
}

func exit(t *thread, a *args) (int64, error) {
	t.Exit(a[0].Int())
	return 0, nil
}

func yield(t *thread, _ *args) (int64, error) {
	t.Yield()
	return 0, nil
}

func getaffinity(t *thread, a *args) (int64, error) {
	if size := uint32(a[1]); size == 0 || size%8 != 0 {
		return 0, abi.EINVAL
	} else if id := a[0].Int(); id != 0 && t.Kernel.Thread(id) == nil {
		return 0, abi.ESRCH
	}
	return 8, proc.Store(t, a[2].Addr(), uint64(1))
}

func archPrctl(t *thread, a *args) (int64, error) {
	t.Kernel.CPU.Release(&t.Context)
	request := a[0].Int()
	base := &t.FSBase
	if request == abi.ARCH_SET_GS || request == abi.ARCH_GET_GS {
		base = &t.GSBase
	}
	switch request {
	case abi.ARCH_GET_FS, abi.ARCH_GET_GS:
		return done(proc.Store(t, a[1].Addr(), *base))
	case abi.ARCH_SET_FS, abi.ARCH_SET_GS:
		if a[1].Addr() >= mm.UserTop {
			return 0, abi.EPERM
		}
		*base = uint64(a[1])
		return 0, nil
	}
	return 0, abi.EINVAL
}

func prctl(t *thread, a *args) (int64, error) {
	var name [16]byte
	switch a[0].Int() {
	case abi.PR_TIDEMARK:
		return brkExtras(t, a[1].Int(), a[2].Addr())
	case abi.PR_GET_NAME:
		copy(name[:], t.Name)
		return done(proc.Store(t, a[1].Addr(), name))
	case abi.PR_SET_NAME:
		s, err := t.CopyString(a[1].Addr(), name[:])
		if err == abi.EFAULT {
			return 0, err
		}
		if err != nil {
			s = name[:]
		}
		t.SetName(string(s))
		return 0, nil
	}
	return 0, abi.EINVAL
}

func futex(t *thread, a *args) (int64, error) {
	addr := a[0].Addr()
	private := a[1]&abi.FUTEX_PRIVATE_FLAG != 0
	bits := ^uint32(0)
	op := a[1].Int() &^ (abi.FUTEX_PRIVATE_FLAG | abi.FUTEX_CLOCK_REALTIME)
	if op == abi.FUTEX_WAIT_BITSET || op == abi.FUTEX_WAKE_BITSET {
		bits = uint32(a[5])
		if bits == 0 {
			return 0, abi.EINVAL
		}
	}
	switch op {
	case abi.FUTEX_WAIT, abi.FUTEX_WAIT_BITSET:
		if a[3] == 0 {
			return done(restartable(t.FutexWait(addr, private, uint32(a[2]), bits, sched.Forever)))
		}
		deadline, err := duration[abi.Timespec](t, a[3])
		if err != nil {
			return 0, err
		}
		if op == abi.FUTEX_WAIT {
			deadline += t.Kernel.Sched.Now()
		} else if a[1]&abi.FUTEX_CLOCK_REALTIME != 0 {
			deadline -= t.Kernel.Booted
		}
		return done(t.FutexWait(addr, private, uint32(a[2]), bits, deadline))
	case abi.FUTEX_WAKE, abi.FUTEX_WAKE_BITSET:
		return count(t.FutexWake(addr, private, max(a[2].Int(), 1), bits))
	case abi.FUTEX_REQUEUE, abi.FUTEX_CMP_REQUEUE:
		if a[2].Int() < 0 || a[3].Int() < 0 {
			return 0, abi.EINVAL
		}
		if op == abi.FUTEX_CMP_REQUEUE {
			if err := t.FutexExpect(addr, uint32(a[5])); err != nil {
				return 0, err
			}
		}
		woken, err := t.FutexWake(addr, private, a[2].Int(), bits)
		if err != nil {
			return 0, err
		}
		moved, err := t.FutexRequeue(addr, a[4].Addr(), private, a[3].Int())
		return int64(woken + moved), err
	}
	return 0, abi.ENOSYS
}

package syscall

import (
	"unsafe"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// The system calls about one thread.

func gettid(t *thread, _ *args) (int64, error) { return int64(t.ID), nil }

func setTIDAddress(t *thread, a *args) (int64, error) {
	t.ClearTID = a[0].Addr()
	return int64(t.ID), nil
}

const robustListHeadSize = uint64(unsafe.Sizeof(abi.RobustListHead{}))

func setRobustList(t *thread, a *args) (int64, error) {
	head, size := a[0].Addr(), uint64(a[1])
	if size != robustListHeadSize {
		return 0, abi.EINVAL
	}
	t.RobustList = head
	return 0, nil
}

func getRobustList(t *thread, a *args) (int64, error) {
	tid, headOut, sizeOut := a[0].Int(), a[1].Addr(), a[2].Addr()
	target := t
	if tid != 0 {
		target = t.Kernel.Thread(tid)
	}
	if target == nil {
		return 0, abi.ESRCH
	}
	if err := proc.Store(t, sizeOut, robustListHeadSize); err != nil {
		return 0, err
	}
	return done(proc.Store(t, headOut, target.RobustList))
}

func exit(t *thread, a *args) (int64, error) {
	code := a[0].Int()
	t.Exit(code)
	return 0, nil
}

func yield(t *thread, _ *args) (int64, error) {
	t.Yield()
	return 0, nil
}

func archPrctl(t *thread, a *args) (int64, error) {
	request, addr := a[0].Int(), a[1].Addr()
	t.Kernel.CPU.SaveState(&t.Context)
	base := &t.FSBase
	if request == abi.ARCH_SET_GS || request == abi.ARCH_GET_GS {
		base = &t.GSBase
	}
	switch request {
	case abi.ARCH_GET_FS, abi.ARCH_GET_GS:
		return done(proc.Store(t, addr, *base))
	case abi.ARCH_SET_FS, abi.ARCH_SET_GS:
		if addr >= mm.UserTop {
			return 0, abi.EPERM
		}
		*base = uint64(addr)
		return 0, nil
	}
	return 0, abi.EINVAL
}

func prctl(t *thread, a *args) (int64, error) {
	option, first, second := a[0].Int(), a[1], a[2]
	var name [16]byte
	switch option {
	case abi.PR_TIDEMARK:
		return tidemarkPrctl(t, first.Int(), second.Addr())
	case abi.PR_GET_NAME:
		copy(name[:], t.Name)
		return done(proc.Store(t, first.Addr(), name))
	case abi.PR_SET_NAME:
		s, err := t.CopyString(first.Addr(), name[:])
		if err == abi.ENAMETOOLONG { // it is cut short
			s = name[:]
		} else if err != nil {
			return 0, err
		}
		t.SetName(string(s))
		return 0, nil
	}
	return 0, abi.EINVAL
}

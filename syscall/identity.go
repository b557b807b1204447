package syscall

import (
	"tidemark/abi"
	"tidemark/proc"
)

// The system calls that say who a process is.

func getpid(t *thread, _ *args) (int64, error)  { return int64(t.Process.PID), nil }
func getppid(t *thread, _ *args) (int64, error) { return int64(t.Process.ParentPID()), nil }
func getpgrp(t *thread, _ *args) (int64, error) { return int64(t.Process.Group), nil }

// process finds the process with a pid, of which 0 is the caller's.
func process(t *thread, pid int) (*proc.Process, error) {
	if pid == 0 {
		return t.Process, nil
	}
	p := t.Kernel.ProcessOf(pid)
	if p == nil {
		return nil, abi.ESRCH
	}
	return p, nil
}

func getpgid(t *thread, a *args) (int64, error) {
	pid := a[0].Int()
	p, err := process(t, pid)
	if err != nil {
		return 0, err
	}
	return int64(p.Group), nil
}

func getsid(t *thread, a *args) (int64, error) {
	pid := a[0].Int()
	p, err := process(t, pid)
	if err != nil {
		return 0, err
	}
	return int64(p.Session), nil
}

func setpgid(t *thread, a *args) (int64, error) {
	pid, group := a[0].Int(), a[1].Int()
	return done(t.Process.SetGroup(pid, group))
}

func setsid(t *thread, _ *args) (int64, error) {
	return int64(t.Process.PID), t.Process.NewSession()
}

// There is one user, root, in no other groups.

func root(*thread, *args) (int64, error) { return 0, nil }

func stayRoot(_ *thread, a *args) (int64, error) {
	if id := a[0].Int(); id != 0 {
		return 0, abi.EPERM
	}
	return 0, nil
}

// stayRootOrKeep serves setreuid and its siblings, which take n ids. An id of -1 means no change.
func stayRootOrKeep(n int) handler {
	return func(_ *thread, a *args) (int64, error) {
		for _, id := range a[:n] {
			if id.Int() != 0 && id.Int() != -1 {
				return 0, abi.EPERM
			}
		}
		return 0, nil
	}
}

func getgroups(_ *thread, a *args) (int64, error) {
	if size := a[0].Int(); size < 0 {
		return 0, abi.EINVAL
	}
	return 0, nil
}

// getresuid stores the real, effective and saved ids.
func getresuid(t *thread, a *args) (int64, error) {
	for _, out := range a[:3] {
		if err := proc.Store(t, out.Addr(), uint32(0)); err != nil {
			return 0, err
		}
	}
	return 0, nil
}

// capget says that a process has every capability, as root does.
func capget(t *thread, a *args) (int64, error) {
	headerAddr, out := a[0].Addr(), a[1].Addr()
	header, err := proc.Load[abi.CapHeader](t, headerAddr)
	if err != nil {
		return 0, err
	}
	const low, high = 1<<32 - 1, 1<<(abi.CAP_LAST_CAP+1-32) - 1
	data := []abi.CapData{{Effective: low, Permitted: low}, {Effective: high, Permitted: high}}
	switch header.Version {
	case abi.LINUX_CAPABILITY_VERSION_1:
		data = data[:1]
	case abi.LINUX_CAPABILITY_VERSION_2, abi.LINUX_CAPABILITY_VERSION_3:
	default: // a program gives an unknown version to ask which one the kernel prefers
		if err := proc.Store(t, headerAddr, uint32(abi.LINUX_CAPABILITY_VERSION_3)); err != nil || out == 0 {
			return 0, err
		}
		return 0, abi.EINVAL
	}
	if out == 0 {
		return 0, nil
	}
	if header.PID < 0 {
		return 0, abi.EINVAL
	}
	if _, err := process(t, int(header.PID)); err != nil {
		return 0, err
	}
	_, err = t.CopyOut(out, bytesOf(data))
	return 0, err
}

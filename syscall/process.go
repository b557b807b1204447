package syscall

import (
	"tidemark/abi"
	"tidemark/proc"
)

func getpid(t *thread, _ *args) (int64, error)  { return int64(t.Process.PID), nil }
func getppid(t *thread, _ *args) (int64, error) { return int64(t.Process.ParentPID()), nil }
func getpgrp(t *thread, _ *args) (int64, error) { return int64(t.Process.Group), nil }

// process decodes a pid, of which 0 is the caller's.
func process(t *thread, pid proc.Arg) (*proc.Process, error) {
	if pid.Int() == 0 {
		return t.Process, nil
	}
	if p := t.Kernel.Process(pid.Int()); p != nil {
		return p, nil
	}
	return nil, abi.ESRCH
}

func getpgid(t *thread, a *args) (int64, error) {
	p, err := process(t, a[0])
	if err != nil {
		return 0, err
	}
	return int64(p.Group), nil
}

func getsid(t *thread, a *args) (int64, error) {
	p, err := process(t, a[0])
	if err != nil {
		return 0, err
	}
	return int64(p.Session), nil
}

func setpgid(t *thread, a *args) (int64, error) {
	return done(t.Process.SetGroup(a[0].Int(), a[1].Int()))
}

func setsid(t *thread, _ *args) (int64, error) { return int64(t.Process.PID), t.Process.NewSession() }

func fork(t *thread, _ *args) (int64, error) { return with(clone, t, proc.Arg(abi.SIGCHLD)) }

func vfork(t *thread, _ *args) (int64, error) {
	return with(clone, t, abi.CLONE_VM|abi.CLONE_VFORK|proc.Arg(abi.SIGCHLD))
}

func clone(t *thread, a *args) (int64, error) {
	return count(t.Clone(proc.CloneArgs{
		Flags: uint64(uint32(a[0])), Stack: a[1].Addr(), ParentTID: a[2].Addr(), ChildTID: a[3].Addr(), TLS: uint64(a[4]),
	}))
}

func execve(t *thread, a *args) (int64, error) {
	name, err := path(t, a[0])
	if err != nil {
		return 0, err
	}
	return done(t.Exec(name, a[1].Addr(), a[2].Addr()))
}

func exitGroup(t *thread, a *args) (int64, error) {
	t.Process.Exit(a[0].Int())
	return 0, nil
}

const waitOptions = abi.WNOHANG | abi.WSTOPPED | abi.WCONTINUED | abi.WNOTHREAD | abi.WALL | abi.WCLONE

func wait4(t *thread, a *args) (int64, error) {
	by := abi.P_PID
	id := a[0].Int()
	options := uint32(a[2])
	switch {
	case options&^waitOptions != 0:
		return 0, abi.EINVAL
	case id == -1:
		by = abi.P_ALL
	case id == 0:
		by = abi.P_PGID
		id = t.Process.Group
	case id < 0:
		by = abi.P_PGID
		id = -id
	}
	event, err := t.WaitChild(by, id, options|abi.WEXITED)
	if err != nil || event.Info.Signal == 0 {
		return 0, restartable(err)
	}
	if err := proc.StoreOptional(t, a[1].Addr(), event.Status()); err != nil {
		return 0, err
	}
	return int64(event.Info.Source), proc.StoreOptional(t, a[3].Addr(), event.Usage.Rusage())
}

func waitid(t *thread, a *args) (int64, error) {
	by, id, options := a[0].Int(), a[1].Int(), uint32(a[3])
	switch {
	case options&^(waitOptions|abi.WEXITED|abi.WNOWAIT) != 0 || options&(abi.WEXITED|abi.WSTOPPED|abi.WCONTINUED) == 0:
		return 0, abi.EINVAL
	case by < abi.P_ALL || by > abi.P_PGID || by == abi.P_PID && id <= 0 || by == abi.P_PGID && id < 0:
		return 0, abi.EINVAL
	case by == abi.P_PGID && id == 0:
		id = t.Process.Group
	}
	event, err := t.WaitChild(by, id, options)
	if err == nil {
		err = proc.StoreOptional(t, a[4].Addr(), event.Usage.Rusage())
	}
	if err != nil {
		return 0, restartable(err)
	}
	return done(storeInfo(t, a[2].Addr(), event.Info))
}

func getrlimit(t *thread, a *args) (int64, error) {
	if a[1] == 0 {
		return 0, abi.EFAULT
	}
	return with(prlimit, t, 0, a[0], 0, a[1])
}

func setrlimit(t *thread, a *args) (int64, error) {
	if a[1] == 0 {
		return 0, abi.EFAULT
	}
	return with(prlimit, t, 0, a[0], a[1])
}

func prlimit(t *thread, a *args) (int64, error) {
	p, err := process(t, a[0])
	resource := a[1].Int()
	if err != nil {
		return 0, err
	}
	if resource < 0 || resource >= abi.RLIM_NLIMITS {
		return 0, abi.EINVAL
	}
	old := p.Rules.Limits[resource]
	if a[2] != 0 {
		limit, err := proc.Load[abi.Rlimit](t, a[2].Addr())
		if err == nil {
			err = p.SetLimit(resource, limit)
		}
		if err != nil {
			return 0, err
		}
	}
	return done(proc.StoreOptional(t, a[3].Addr(), old))
}

func getrusage(t *thread, a *args) (int64, error) {
	var used proc.Usage
	switch a[0].Int() {
	case abi.RUSAGE_SELF:
		used = t.Process.Usage()
	case abi.RUSAGE_CHILDREN:
		used = t.Process.ChildUsage()
	case abi.RUSAGE_THREAD:
		used = t.Usage()
	default:
		return 0, abi.EINVAL
	}
	return done(proc.Store(t, a[1].Addr(), used.Rusage()))
}

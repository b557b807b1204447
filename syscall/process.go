package syscall

import (
	"tidemark/abi"
	"tidemark/proc"
)

// The system calls that start and end processes, and wait for them.

func fork(t *thread, _ *args) (int64, error) {
	return number(t.Clone(proc.CloneArgs{Flags: uint64(abi.SIGCHLD)}))
}

func vfork(t *thread, _ *args) (int64, error) {
	return number(t.Clone(proc.CloneArgs{Flags: abi.CLONE_VM | abi.CLONE_VFORK | uint64(abi.SIGCHLD)}))
}

func clone(t *thread, a *args) (int64, error) {
	return number(t.Clone(proc.CloneArgs{
		Flags:     uint64(uint32(a[0])),
		Stack:     a[1].Addr(),
		ParentTID: a[2].Addr(),
		ChildTID:  a[3].Addr(),
		TLS:       uint64(a[4]),
	}))
}

func execve(t *thread, a *args) (int64, error) {
	path, argv, envp := a[0], a[1].Addr(), a[2].Addr()
	name, err := copyPath(t, path)
	if err != nil {
		return 0, err
	}
	return done(t.Exec(name, argv, envp))
}

func exitGroup(t *thread, a *args) (int64, error) {
	code := a[0].Int()
	t.Process.Exit(code)
	return 0, nil
}

const waitOptions = abi.WNOHANG | abi.WSTOPPED | abi.WCONTINUED | abi.WNOTHREAD | abi.WALL | abi.WCLONE

func wait4(t *thread, a *args) (int64, error) {
	id, statusOut, options, usageOut := a[0].Int(), a[1].Addr(), uint32(a[2]), a[3].Addr()
	if options&^waitOptions != 0 {
		return 0, abi.EINVAL
	}
	by := abi.P_PID
	switch {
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
	if err != nil {
		return 0, restartable(err)
	}
	if event.Info.Signal == 0 { // WNOHANG, and no child has changed state
		return 0, nil
	}
	if err := proc.StoreOptional(t, statusOut, event.Status()); err != nil {
		return 0, err
	}
	pid := int64(event.Info.Source)
	return pid, proc.StoreOptional(t, usageOut, event.Usage.Rusage())
}

func waitid(t *thread, a *args) (int64, error) {
	by, id, infoOut, options, usageOut := a[0].Int(), a[1].Int(), a[2].Addr(), uint32(a[3]), a[4].Addr()
	switch {
	case options&^(waitOptions|abi.WEXITED|abi.WNOWAIT) != 0:
		return 0, abi.EINVAL
	case options&(abi.WEXITED|abi.WSTOPPED|abi.WCONTINUED) == 0:
		return 0, abi.EINVAL
	case by < abi.P_ALL, by > abi.P_PGID, by == abi.P_PID && id <= 0, by == abi.P_PGID && id < 0:
		return 0, abi.EINVAL
	case by == abi.P_PGID && id == 0:
		id = t.Process.Group
	}
	event, err := t.WaitChild(by, id, options)
	if err != nil {
		return 0, restartable(err)
	}
	if err := proc.StoreOptional(t, usageOut, event.Usage.Rusage()); err != nil {
		return 0, err
	}
	return done(storeInfo(t, infoOut, event.Info))
}

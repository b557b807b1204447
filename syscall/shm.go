package syscall

import (
	"tidemark/abi"
	"tidemark/proc"
)

func shmget(t *thread, a *args) (int64, error) {
	key, size, flags := int32(a[0]), uint64(a[1]), a[2].Int()
	return count(t.Process.ShmGet(key, size, flags))
}

func shmat(t *thread, a *args) (int64, error) {
	id, addr, flags := a[0].Int(), a[1].Addr(), a[2].Int()
	addr, err := t.Process.ShmAttach(id, addr, flags)
	if err != nil {
		return 0, err
	}
	attached, _ := t.Process.Space.RegionFrom(addr)
	finishMapping(t, addr, uint64(attached.End-addr), 0)
	return int64(addr), nil
}

func shmdt(t *thread, a *args) (int64, error) {
	addr := a[0].Addr()
	return done(t.Process.ShmDetach(addr))
}

func shmctl(t *thread, a *args) (int64, error) {
	id, command, buf := a[0].Int(), a[1].Int(), a[2].Addr()
	var desc abi.ShmDesc
	if command == abi.IPC_SET {
		if _, err := t.CopyIn(buf, abi.Bytes(&desc)); err != nil {
			return 0, err
		}
	}
	if err := t.Kernel.ShmControl(id, command, &desc); err != nil {
		return 0, err
	}
	if command == abi.IPC_STAT {
		return done(proc.Store(t, buf, desc))
	}
	return 0, nil
}

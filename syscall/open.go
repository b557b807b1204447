package syscall

import (
	"tidemark/abi"
	"tidemark/fs/pipe"
	"tidemark/proc"
	"tidemark/sched"
)

// The system calls that open a file, and perhaps create it.

// permissionBits are all the bits of a mode except the file's type.
const permissionBits = 0o7777

// permissions returns the permissions of a new file.
func permissions(t *thread, mode proc.Arg) uint32 {
	return uint32(mode) & permissionBits &^ t.Process.Umask
}

func umask(t *thread, a *args) (int64, error) {
	mask := uint32(a[0])
	old := t.Process.Umask
	t.Process.Umask = mask & 0o777
	return int64(old), nil
}

func open(t *thread, a *args) (int64, error) {
	path, flags, mode := a[0], a[1], a[2]
	return forward(openat, t, cwd, path, flags, mode)
}

func creat(t *thread, a *args) (int64, error) {
	path, mode := a[0], a[1]
	return forward(openat, t, cwd, path, abi.O_CREAT|abi.O_WRONLY|abi.O_TRUNC, mode)
}

func openat(t *thread, a *args) (int64, error) {
	dir, path, flags, mode := a[0], a[1], a[2].Int(), a[3]
	start, name, err := startDir(t, dir, path)
	if err != nil {
		return 0, err
	}
	// Check first that a descriptor is free, so that a failure creates nothing.
	if _, err := t.Process.FreeDescriptor(0); err != nil {
		return 0, err
	}
	f, err := start.OpenPath(name, flags, permissions(t, mode))
	if err != nil {
		return 0, err
	}
	t.UnlockDisk() // the other end of a FIFO needs the lock to open it
	fifo, isFIFO := f.Stream.(*pipe.End)
	for isFIFO && flags&abi.O_NONBLOCK == 0 && fifo.AwaitsPartner() {
		if err := waitFor(t, f, sched.Forever); err != nil {
			f.DecRef()
			return 0, restartable(err)
		}
	}
	return install(t, f, flags)
}

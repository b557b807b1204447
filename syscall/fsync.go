package syscall

import (
	"math"

	"tidemark/abi"
	"tidemark/proc"
)

// The system calls about how a file is stored. Only the files on the disk can be made permanent.

func fsync(t *thread, a *args) (int64, error)     { return done(syncFile(t, a[0], false)) }
func fdatasync(t *thread, a *args) (int64, error) { return done(syncFile(t, a[0], true)) }

func syncFile(t *thread, fd proc.Arg, onlyData bool) error {
	f, err := lockedFile(t, fd)
	if err != nil {
		return err
	}
	if f.Stream != nil {
		return abi.EINVAL
	}
	return f.Inode.Sync(onlyData)
}

func syncfs(t *thread, a *args) (int64, error) {
	f, err := file(t, a[0])
	if err != nil || !f.Inode.IsOnDisk() {
		return 0, err
	}
	return done(syncDisk(t))
}

// syncDisk makes every change to the disk's file system permanent, if one is mounted.
func syncDisk(t *thread) error {
	if err := t.LockDisk(); err != nil || t.Kernel.FS.Disk == nil {
		return err
	}
	defer t.UnlockDisk()
	return t.Kernel.FS.Disk.Sync()
}

// sync also flushes the swap disk. It never fails.
func sync(t *thread, _ *args) (int64, error) {
	_ = syncDisk(t)
	for {
		w, started := t.Kernel.Memory.StartFlush()
		if !t.WaitForDisk(w, 0) || started {
			return 0, nil
		}
	}
}

func fadvise(t *thread, a *args) (int64, error) {
	fd, size, advice := a[0], int64(a[2]), a[3].Int()
	f, err := file(t, fd)
	switch {
	case err != nil:
		return 0, err
	case f.Inode.Is(abi.S_IFIFO):
		return 0, abi.ESPIPE
	case size < 0, advice < 0, advice > abi.POSIX_FADV_NOREUSE:
		return 0, abi.EINVAL
	}
	return 0, nil
}

// fallocate needs only to set the size, because a file in memory is charged for its whole size, including its holes.
func fallocate(t *thread, a *args) (int64, error) {
	fd, mode, offset, size := a[0], a[1].Int(), int64(a[2]), int64(a[3])
	const punch = abi.FALLOC_FL_PUNCH_HOLE | abi.FALLOC_FL_KEEP_SIZE
	f, err := file(t, fd)
	switch {
	case err != nil:
		return 0, err
	case offset < 0 || size <= 0:
		return 0, abi.EINVAL
	case mode != 0 && mode != abi.FALLOC_FL_KEEP_SIZE && mode != punch:
		return 0, abi.EOPNOTSUPP
	case !f.CanWrite():
		return 0, abi.EBADF
	case f.Inode.Is(abi.S_IFIFO):
		return 0, abi.ESPIPE
	case f.Inode.Data() == nil:
		return 0, abi.ENODEV
	case f.Inode.IsOnDisk(): // ext3 cannot mark a block as allocated but unwritten
		return 0, abi.EOPNOTSUPP
	case size > math.MaxInt64-offset:
		return 0, abi.EFBIG
	case mode == punch:
		return done(f.Inode.PunchHole(offset, offset+size))
	case mode == 0 && offset+size > f.Inode.Stat().Size:
		return done(setSize(t, f.Inode, offset+size))
	}
	return 0, nil
}

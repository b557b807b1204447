package syscall

import (
	"cmp"
	"time"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/proc"
)

// The system calls that change a file's permissions, owner, times and size.

func chmod(t *thread, a *args) (int64, error) {
	path, mode := a[0], a[1]
	return forward(fchmodat, t, cwd, path, mode)
}

func fchmodat(t *thread, a *args) (int64, error) {
	dir, path, mode := a[0], a[1], a[2]
	n, err := find(t, dir, path, 0)
	if err != nil {
		return 0, err
	}
	return done(setMode(n, mode))
}

func fchmod(t *thread, a *args) (int64, error) {
	fd, mode := a[0], a[1]
	f, err := file(t, fd)
	if err != nil {
		return 0, err
	}
	return done(setMode(f.Inode, mode))
}

func setMode(n *fs.Inode, mode proc.Arg) error {
	if err := n.MayModify(); err != nil {
		return err
	}
	n.Mode = n.Mode&abi.S_IFMT | uint32(mode)&permissionBits
	n.Touch()
	return nil
}

func chown(t *thread, a *args) (int64, error) {
	path, uid, gid := a[0], a[1], a[2]
	return forward(fchownat, t, cwd, path, uid, gid)
}

func lchown(t *thread, a *args) (int64, error) {
	path, uid, gid := a[0], a[1], a[2]
	return forward(fchownat, t, cwd, path, uid, gid, abi.AT_SYMLINK_NOFOLLOW)
}

func fchownat(t *thread, a *args) (int64, error) {
	dir, path, uid, gid, flags := a[0], a[1], a[2].Int(), a[3].Int(), a[4].Int()
	n, err := find(t, dir, path, flags)
	if err != nil {
		return 0, err
	}
	return done(setOwner(n, uid, gid))
}

func fchown(t *thread, a *args) (int64, error) {
	fd, uid, gid := a[0], a[1].Int(), a[2].Int()
	f, err := file(t, fd)
	if err != nil {
		return 0, err
	}
	return done(setOwner(f.Inode, uid, gid))
}

func setOwner(n *fs.Inode, uid, gid int) error {
	if err := n.MayModify(); err != nil {
		return err
	}
	const unchanged = -1
	if uid != unchanged {
		n.UID = uint32(uid)
	}
	if gid != unchanged {
		n.GID = uint32(gid)
	}
	n.Touch()
	return nil
}

func utimensat(t *thread, a *args) (int64, error) {
	dir, path, times, flags := a[0], a[1], a[2].Addr(), a[3].Int()
	now := abi.Timespec{Nsec: abi.UTIME_NOW}
	stamps := struct{ accessed, modified abi.Timespec }{accessed: now, modified: now}
	if times != 0 {
		if _, err := t.CopyIn(times, abi.Bytes(&stamps)); err != nil {
			return 0, err
		}
	}
	n, err := inodeToStamp(t, dir, path, flags)
	if err != nil {
		return 0, err
	}
	accessed, err := newTime(t, stamps.accessed, n.Accessed)
	if err != nil {
		return 0, err
	}
	modified, err := newTime(t, stamps.modified, n.Modified)
	if err != nil {
		return 0, err
	}
	if err := n.MayModify(); err != nil {
		return 0, err
	}
	n.Accessed = accessed
	n.Modified = modified
	n.Touch()
	return 0, nil
}

// inodeToStamp is find, except that a NULL path means the open file itself. That is how futimens is made.
func inodeToStamp(t *thread, dir, path proc.Arg, flags int) (*fs.Inode, error) {
	if path != 0 {
		return find(t, dir, path, flags)
	}
	f, err := file(t, dir)
	if err != nil {
		return nil, err
	}
	return f.Inode, nil
}

func newTime(t *thread, stamp abi.Timespec, old time.Duration) (time.Duration, error) {
	switch {
	case stamp.Nsec == abi.UTIME_OMIT:
		return old, nil
	case stamp.Nsec == abi.UTIME_NOW:
		return t.Kernel.Realtime(), nil
	case stamp.Nsec < 0 || stamp.Nsec >= 1e9:
		return 0, abi.EINVAL
	}
	const mostSeconds = 9e9 // that a Duration can hold
	seconds := max(min(stamp.Sec, mostSeconds), -mostSeconds)
	return time.Duration(seconds*1e9 + stamp.Nsec), nil
}

func truncate(t *thread, a *args) (int64, error) {
	path, size := a[0], int64(a[1])
	n, err := find(t, cwd, path, 0)
	if err != nil {
		return 0, err
	}
	return done(setSize(t, n, size))
}

func ftruncate(t *thread, a *args) (int64, error) {
	fd, size := a[0], int64(a[1])
	f, err := lockedFile(t, fd)
	if err != nil {
		return 0, err
	}
	if !f.CanWrite() {
		return 0, abi.EINVAL
	}
	return done(setSize(t, f.Inode, size))
}

func setSize(t *thread, n *fs.Inode, size int64) error {
	if size > n.Stat().Size && uint64(size) > t.Process.Limit(abi.RLIMIT_FSIZE) {
		signalSelf(t, abi.SIGXFSZ)
		return abi.EFBIG
	}
	return n.Truncate(size)
}

// Files have no extended attributes. Tools such as ls and cp accept EOPNOTSUPP for that, but report ENOSYS as an error.

func noXattrs(t *thread, a *args) (int64, error) {
	_, err := find(t, cwd, a[0], 0)
	return 0, cmp.Or[error](err, abi.EOPNOTSUPP)
}

func noXattrsOfLink(t *thread, a *args) (int64, error) {
	_, err := find(t, cwd, a[0], abi.AT_SYMLINK_NOFOLLOW)
	return 0, cmp.Or[error](err, abi.EOPNOTSUPP)
}

func noXattrsOfFile(t *thread, a *args) (int64, error) {
	_, err := file(t, a[0])
	return 0, cmp.Or[error](err, abi.EOPNOTSUPP)
}

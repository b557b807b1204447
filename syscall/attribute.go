package syscall

import (
	"encoding/binary"
	"time"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/proc"
)

// The calls that read and change what is known about a file.

func stat(t *thread, a *args) (int64, error) { return with(fstatat, t, cwd, a[0], a[1]) }

func lstat(t *thread, a *args) (int64, error) {
	return with(fstatat, t, cwd, a[0], a[1], abi.AT_SYMLINK_NOFOLLOW)
}

func fstatat(t *thread, a *args) (int64, error) {
	n, err := find(t, a[0], a[1], a[3].Int())
	if err != nil {
		return 0, err
	}
	return done(proc.Store(t, a[2].Addr(), n.Stat()))
}

func fstat(t *thread, a *args) (int64, error) {
	f, err := t.Process.Files.Get(a[0].Int())
	if err != nil {
		return 0, err
	}
	return done(proc.Store(t, a[1].Addr(), f.Node.Stat()))
}

func statfs(t *thread, a *args) (int64, error) {
	if _, err := find(t, cwd, a[0], 0); err != nil {
		return 0, err
	}
	return done(proc.Store(t, a[1].Addr(), t.Kernel.FS.Statfs()))
}

func fstatfs(t *thread, a *args) (int64, error) {
	if _, err := t.Process.Files.Get(a[0].Int()); err != nil {
		return 0, err
	}
	return done(proc.Store(t, a[1].Addr(), t.Kernel.FS.Statfs()))
}

func access(t *thread, a *args) (int64, error)    { return with(faccessat2, t, cwd, a[0], a[1]) }
func faccessat(t *thread, a *args) (int64, error) { return with(faccessat2, t, a[0], a[1], a[2]) }

// faccessat2 answers for root, who may do anything but run a file that nobody may run.
func faccessat2(t *thread, a *args) (int64, error) {
	mode := a[2].Int()
	if mode&^7 != 0 {
		return 0, abi.EINVAL
	}
	n, err := find(t, a[0], a[1], a[3].Int()&^abi.AT_EACCESS)
	if err == nil && mode&abi.X_OK != 0 && !n.Is(abi.S_IFDIR) && n.Mode&0o111 == 0 {
		err = abi.EACCES
	}
	return done(err)
}

func readlink(t *thread, a *args) (int64, error) { return with(readlinkat, t, cwd, a[0], a[1], a[2]) }

func readlinkat(t *thread, a *args) (int64, error) {
	if a[3].Int() <= 0 {
		return 0, abi.EINVAL
	}
	n, err := find(t, a[0], a[1], abi.AT_SYMLINK_NOFOLLOW)
	if err != nil {
		return 0, err
	}
	text, err := n.Readlink()
	if err != nil {
		return 0, err
	}
	return count(t.CopyOut(a[2].Addr(), []byte(text[:min(len(text), a[3].Int())])))
}

// opened returns the node that fd has open.
func opened(t *thread, fd proc.Arg) (*fs.Node, error) {
	f, err := file(t, fd)
	if err != nil {
		return nil, err
	}
	return f.Node, nil
}

func chmod(t *thread, a *args) (int64, error) { return with(fchmodat, t, cwd, a[0], a[1]) }

func fchmodat(t *thread, a *args) (int64, error) {
	n, err := find(t, a[0], a[1], 0)
	return setMode(n, err, a[2])
}

func fchmod(t *thread, a *args) (int64, error) {
	n, err := opened(t, a[0])
	return setMode(n, err, a[1])
}

func setMode(n *fs.Node, err error, mode proc.Arg) (int64, error) {
	if err == nil {
		n.Mode = n.Mode&abi.S_IFMT | uint32(mode)&0o7777
		n.Touch()
	}
	return done(err)
}

func chown(t *thread, a *args) (int64, error) { return with(fchownat, t, cwd, a[0], a[1], a[2]) }

func lchown(t *thread, a *args) (int64, error) {
	return with(fchownat, t, cwd, a[0], a[1], a[2], abi.AT_SYMLINK_NOFOLLOW)
}

func fchownat(t *thread, a *args) (int64, error) {
	n, err := find(t, a[0], a[1], a[4].Int())
	return setOwner(n, err, a[2], a[3])
}

func fchown(t *thread, a *args) (int64, error) {
	n, err := opened(t, a[0])
	return setOwner(n, err, a[1], a[2])
}

func setOwner(n *fs.Node, err error, uid, gid proc.Arg) (int64, error) {
	if err != nil {
		return 0, err
	}
	if uid.Int() != -1 {
		n.UID = uint32(uid)
	}
	if gid.Int() != -1 {
		n.GID = uint32(gid)
	}
	n.Touch()
	return 0, nil
}

func utimensat(t *thread, a *args) (_ int64, err error) {
	stamps := [2]abi.Timespec{{Nsec: abi.UTIME_NOW}, {Nsec: abi.UTIME_NOW}}
	if a[2] != 0 {
		stamps, err = proc.Load[[2]abi.Timespec](t, a[2].Addr())
		if err != nil {
			return 0, err
		}
	}
	var n *fs.Node
	if a[1] == 0 {
		n, err = opened(t, a[0])
	} else {
		n, err = find(t, a[0], a[1], a[3].Int())
	}
	if err != nil {
		return 0, err
	}
	both := [2]time.Duration{n.Accessed, n.Modified}
	for i, stamp := range stamps {
		const mostSeconds = 9e9 // that a Duration can hold
		switch {
		case stamp.Nsec == abi.UTIME_OMIT:
		case stamp.Nsec == abi.UTIME_NOW:
			both[i] = t.Kernel.Realtime()
		case stamp.Nsec < 0 || stamp.Nsec >= 1e9:
			return 0, abi.EINVAL
		default:
			both[i] = time.Duration(max(min(stamp.Sec, mostSeconds), -mostSeconds)*1e9 + stamp.Nsec)
		}
	}
	n.Accessed = both[0]
	n.Modified = both[1]
	n.Touch()
	return 0, nil
}

func truncate(t *thread, a *args) (int64, error) {
	n, err := find(t, cwd, a[0], 0)
	if err != nil {
		return 0, err
	}
	return setSize(t, n, int64(a[1]))
}

func ftruncate(t *thread, a *args) (int64, error) {
	f, err := file(t, a[0])
	if err != nil {
		return 0, err
	}
	if !f.CanWrite() {
		return 0, abi.EINVAL
	}
	return setSize(t, f.Node, int64(a[1]))
}

func setSize(t *thread, n *fs.Node, size int64) (int64, error) {
	if size > n.Stat().Size && uint64(size) > t.Process.Limit(abi.RLIMIT_FSIZE) {
		signalSelf(t, abi.SIGXFSZ)
		return 0, abi.EFBIG
	}
	return done(n.Truncate(size))
}

func getdents(t *thread, a *args) (int64, error) {
	f, err := file(t, a[0])
	switch {
	case err != nil:
		return 0, err
	case !f.Node.Is(abi.S_IFDIR):
		return 0, abi.ENOTDIR
	case f.Node.Removed():
		return 0, abi.ENOENT
	}
	size := min(int(uint32(a[2])), len(t.Kernel.Scratch))
	room := t.Process.Space.Writable(a[1].Addr(), size)
	out := t.Kernel.Scratch[:0]
	full := false
	f.ReadDir(func(name string, n *fs.Node) bool {
		// struct linux_dirent64: the inode, the next offset, this length, the type and the name.
		start := len(out)
		length := (19 + len(name) + 1 + 7) &^ 7
		full = start+length > room
		if !full {
			out = binary.LittleEndian.AppendUint64(out, n.Stat().Ino)
			out = binary.LittleEndian.AppendUint64(out, uint64(*f.Cursor()+1))
			out = binary.LittleEndian.AppendUint16(out, uint16(length))
			out = append(append(out, byte(n.Mode>>12)), name...)
			clear(out[len(out) : start+length])
			out = out[:start+length]
		}
		return !full
	})
	switch {
	case full && len(out) == 0 && room < size:
		return 0, abi.EFAULT
	case full && len(out) == 0:
		return 0, abi.EINVAL
	}
	return count(t.CopyOut(a[1].Addr(), out))
}

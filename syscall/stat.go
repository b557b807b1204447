package syscall

import (
	"tidemark/abi"
	"tidemark/proc"
)

// The system calls that read what is known about a file.

func stat(t *thread, a *args) (int64, error) {
	path, buf := a[0], a[1]
	return forward(fstatat, t, cwd, path, buf)
}

func lstat(t *thread, a *args) (int64, error) {
	path, buf := a[0], a[1]
	return forward(fstatat, t, cwd, path, buf, abi.AT_SYMLINK_NOFOLLOW)
}

func fstatat(t *thread, a *args) (int64, error) {
	dir, path, buf, flags := a[0], a[1], a[2].Addr(), a[3].Int()
	n, err := find(t, dir, path, flags)
	if err != nil {
		return 0, err
	}
	return done(proc.Store(t, buf, n.Stat()))
}

func fstat(t *thread, a *args) (int64, error) {
	fd, buf := a[0].Int(), a[1].Addr()
	f, err := t.Process.Files.Get(fd)
	if err != nil {
		return 0, err
	}
	return done(proc.Store(t, buf, f.Inode.Stat()))
}

func statfs(t *thread, a *args) (int64, error) {
	path, buf := a[0], a[1].Addr()
	n, err := find(t, cwd, path, 0)
	if err != nil {
		return 0, err
	}
	return done(proc.Store(t, buf, n.Statfs()))
}

func fstatfs(t *thread, a *args) (int64, error) {
	fd, buf := a[0].Int(), a[1].Addr()
	f, err := t.Process.Files.Get(fd)
	if err != nil {
		return 0, err
	}
	return done(proc.Store(t, buf, f.Inode.Statfs()))
}

func access(t *thread, a *args) (int64, error) {
	path, mode := a[0], a[1]
	return forward(faccessat2, t, cwd, path, mode)
}

func faccessat(t *thread, a *args) (int64, error) {
	dir, path, mode := a[0], a[1], a[2]
	return forward(faccessat2, t, dir, path, mode)
}

// faccessat2 answers for root, who may do anything except run a file that has no execute permission.
func faccessat2(t *thread, a *args) (int64, error) {
	dir, path, mode, flags := a[0], a[1], a[2].Int(), a[3].Int()
	if mode&^(abi.R_OK|abi.W_OK|abi.X_OK) != 0 {
		return 0, abi.EINVAL
	}
	n, err := find(t, dir, path, flags&^abi.AT_EACCESS)
	if err != nil {
		return 0, err
	}
	if mode&abi.X_OK != 0 && !n.Is(abi.S_IFDIR) && !n.IsExecutable() {
		return 0, abi.EACCES
	}
	return 0, nil
}

func readlink(t *thread, a *args) (int64, error) {
	path, buf, size := a[0], a[1], a[2]
	return forward(readlinkat, t, cwd, path, buf, size)
}

func readlinkat(t *thread, a *args) (int64, error) {
	dir, path, buf, size := a[0], a[1], a[2].Addr(), a[3].Int()
	if size <= 0 {
		return 0, abi.EINVAL
	}
	n, err := find(t, dir, path, abi.AT_SYMLINK_NOFOLLOW)
	if err != nil {
		return 0, err
	}
	text, err := n.Readlink()
	if err != nil {
		return 0, err
	}
	return number(t.CopyOut(buf, []byte(text[:min(len(text), size)])))
}

package syscall

import (
	"strings"
	"unsafe"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/proc"
	"tidemark/sched"
)

// The calls that make, open and remove names. Each old call is its "at" sibling from the working directory.

const cwd = proc.Arg(1<<32 + abi.AT_FDCWD)

// borrowPath decodes a path without allocating. The string is a view of
// Kernel.Scratch, so it is good only until the next use of that, or the next wait.
func borrowPath(t *thread, addr proc.Arg) (string, error) {
	s, err := t.CopyString(addr.Addr(), t.Kernel.Scratch[:abi.PATH_MAX])
	return unsafe.String(unsafe.SliceData(s), len(s)), err
}

func path(t *thread, addr proc.Arg) (string, error) {
	s, err := borrowPath(t, addr)
	return strings.Clone(s), err
}

// origin borrows a path, and finds the node that it starts from.
func origin(t *thread, fd, addr proc.Arg) (*fs.Node, string, error) {
	name, err := borrowPath(t, addr)
	if err != nil || fd.Int() == abi.AT_FDCWD || strings.HasPrefix(name, "/") {
		return t.Process.Dir, name, err
	}
	f, err := t.Process.Files.Get(fd.Int())
	if err != nil {
		return nil, "", err
	}
	return f.Node, name, nil
}

// place resolves a path, without following a link at its end.
func place(t *thread, fd, addr proc.Arg) (fs.Place, error) {
	dir, name, err := origin(t, fd, addr)
	if err != nil {
		return fs.Place{}, err
	}
	return dir.Resolve(strings.Clone(name), false) // a Place keeps its name, and rename needs two
}

// find returns the node that a path names, heeding AT_EMPTY_PATH and AT_SYMLINK_NOFOLLOW.
func find(t *thread, fd, addr proc.Arg, flags int) (*fs.Node, error) {
	if flags&^(abi.AT_EMPTY_PATH|abi.AT_SYMLINK_NOFOLLOW|abi.AT_NO_AUTOMOUNT) != 0 {
		return nil, abi.EINVAL
	}
	dir, name, err := origin(t, fd, addr)
	if err != nil || name == "" && flags&abi.AT_EMPTY_PATH != 0 {
		return dir, err
	}
	return dir.Find(name, flags&abi.AT_SYMLINK_NOFOLLOW == 0)
}

func permissions(t *thread, mode proc.Arg) uint32 { return uint32(mode) & 0o7777 &^ t.Process.Umask }

func open(t *thread, a *args) (int64, error) { return with(openat, t, cwd, a[0], a[1], a[2]) }

func creat(t *thread, a *args) (int64, error) {
	return with(openat, t, cwd, a[0], abi.O_CREAT|abi.O_WRONLY|abi.O_TRUNC, a[1])
}

func openat(t *thread, a *args) (int64, error) {
	dir, name, err := origin(t, a[0], a[1])
	if err == nil { // find a descriptor first, so that a failure creates nothing
		_, err = t.Process.Files.Lowest(0, int(t.Process.Limit(abi.RLIMIT_NOFILE)))
	}
	if err != nil {
		return 0, err
	}
	flags := a[2].Int()
	f, err := dir.OpenPath(name, flags, permissions(t, a[3]))
	for err == nil && flags&abi.O_NONBLOCK == 0 && f.AwaitsPartner() {
		err = t.Wait(&f.Stream.Changes().Waiters, sched.Forever)
		if err != nil {
			f.Release()
		}
	}
	return install(t, f, restartable(err), flags)
}

func mkdir(t *thread, a *args) (int64, error) { return with(mkdirat, t, cwd, a[0], a[1]) }

func mkdirat(t *thread, a *args) (int64, error) {
	p, err := place(t, a[0], a[1])
	if err != nil {
		return 0, err
	}
	return done(p.Link(t.Kernel.FS.NewNode(abi.S_IFDIR | permissions(t, a[2]&0o1777))))
}

func mknod(t *thread, a *args) (int64, error) { return with(mknodat, t, cwd, a[0], a[1]) }

func mknodat(t *thread, a *args) (int64, error) {
	p, err := place(t, a[0], a[1])
	switch kind := a[2] & abi.S_IFMT; {
	case err != nil:
		return 0, err
	case kind == abi.S_IFIFO:
		return done(p.Link(t.Kernel.FS.NewNode(abi.S_IFIFO | permissions(t, a[2]))))
	case kind == abi.S_IFREG || kind == 0:
		return done(p.Link(t.Kernel.FS.NewFile(permissions(t, a[2]))))
	}
	return 0, abi.EPERM
}

func symlink(t *thread, a *args) (int64, error) { return with(symlinkat, t, a[0], cwd, a[1]) }

func symlinkat(t *thread, a *args) (int64, error) {
	target, err := path(t, a[0])
	if err != nil {
		return 0, err
	}
	if target == "" {
		return 0, abi.ENOENT
	}
	p, err := place(t, a[1], a[2])
	if err != nil {
		return 0, err
	}
	n, err := t.Kernel.FS.NewSymlink(target)
	if err != nil {
		return 0, err
	}
	return done(p.Link(n))
}

func link(t *thread, a *args) (int64, error) { return with(linkat, t, cwd, a[0], cwd, a[1]) }

func linkat(t *thread, a *args) (int64, error) {
	flags := a[4].Int()
	if flags&^(abi.AT_SYMLINK_FOLLOW|abi.AT_EMPTY_PATH) != 0 {
		return 0, abi.EINVAL
	}
	if flags&abi.AT_SYMLINK_FOLLOW == 0 {
		flags |= abi.AT_SYMLINK_NOFOLLOW
	}
	n, err := find(t, a[0], a[1], flags&^abi.AT_SYMLINK_FOLLOW)
	if err != nil {
		return 0, err
	}
	p, err := place(t, a[2], a[3])
	if err != nil {
		return 0, err
	}
	return done(p.HardLink(n))
}

func unlink(t *thread, a *args) (int64, error) { return with(unlinkat, t, cwd, a[0]) }
func rmdir(t *thread, a *args) (int64, error)  { return with(unlinkat, t, cwd, a[0], abi.AT_REMOVEDIR) }

func unlinkat(t *thread, a *args) (int64, error) {
	if a[2].Int()&^abi.AT_REMOVEDIR != 0 {
		return 0, abi.EINVAL
	}
	p, err := place(t, a[0], a[1])
	if err != nil {
		return 0, err
	}
	return done(p.Unlink(a[2].Int() != 0))
}

func rename(t *thread, a *args) (int64, error)   { return with(renameat2, t, cwd, a[0], cwd, a[1]) }
func renameat(t *thread, a *args) (int64, error) { return with(renameat2, t, a[0], a[1], a[2], a[3]) }

func renameat2(t *thread, a *args) (int64, error) {
	if a[4].Int()&^abi.RENAME_NOREPLACE != 0 {
		return 0, abi.EINVAL
	}
	from, err := place(t, a[0], a[1])
	if err != nil {
		return 0, err
	}
	to, err := place(t, a[2], a[3])
	if err != nil {
		return 0, err
	}
	if a[4].Int() != 0 && from.Node != nil && to.Node != nil {
		return 0, abi.EEXIST
	}
	return done(fs.Rename(from, to))
}

func chdir(t *thread, a *args) (int64, error) {
	dir, err := find(t, cwd, a[0], 0)
	if err != nil {
		return 0, err
	}
	return done(t.Process.SetDir(dir))
}

func fchdir(t *thread, a *args) (int64, error) {
	f, err := t.Process.Files.Get(a[0].Int())
	if err != nil {
		return 0, err
	}
	return done(t.Process.SetDir(f.Node))
}

func getcwd(t *thread, a *args) (int64, error) {
	switch name := t.Process.Dir.Path() + "\x00"; {
	case t.Process.Dir.Removed():
		return 0, abi.ENOENT
	case len(name) > abi.PATH_MAX:
		return 0, abi.ENAMETOOLONG
	case uint64(len(name)) > uint64(a[1]):
		return 0, abi.ERANGE
	default:
		return count(t.CopyOut(a[0].Addr(), []byte(name)))
	}
}

func umask(t *thread, a *args) (int64, error) {
	old := t.Process.Umask
	t.Process.Umask = uint32(a[0]) & 0o777
	return int64(old), nil
}

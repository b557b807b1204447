package syscall

import (
	"tidemark/abi"
	"tidemark/fs"
	"tidemark/fs/pipe"
	"tidemark/proc"
	"tidemark/sched"
)

// The calls that open, make, move and remove names.

// permissionBits are all of a mode but the file's type.
const permissionBits = 0o7777

// permissions returns those of a new file.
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
	start, name, err := origin(t, dir, path)
	if err != nil {
		return 0, err
	}
	// See that there is a descriptor first, so that a failure creates nothing.
	if _, err := t.Process.FreeDescriptor(0); err != nil {
		return 0, err
	}
	f, err := start.OpenPath(name, flags, permissions(t, mode))
	if err != nil {
		return 0, err
	}
	fifo, isFIFO := f.Stream.(*pipe.End)
	for isFIFO && flags&abi.O_NONBLOCK == 0 && fifo.AwaitsPartner() {
		if err := waitFor(t, f, sched.Forever); err != nil {
			f.Release()
			return 0, restartable(err)
		}
	}
	return install(t, f, flags)
}

func mkdir(t *thread, a *args) (int64, error) {
	path, mode := a[0], a[1]
	return forward(mkdirat, t, cwd, path, mode)
}

func mkdirat(t *thread, a *args) (int64, error) {
	dir, path, mode := a[0], a[1], a[2]
	p, err := place(t, dir, path)
	if err != nil {
		return 0, err
	}
	mode &^= abi.S_ISUID | abi.S_ISGID
	return done(p.Link(t.Kernel.FS.NewNode(abi.S_IFDIR | permissions(t, mode))))
}

func mknod(t *thread, a *args) (int64, error) {
	path, mode := a[0], a[1]
	return forward(mknodat, t, cwd, path, mode)
}

func mknodat(t *thread, a *args) (int64, error) {
	dir, path, mode := a[0], a[1], a[2]
	p, err := place(t, dir, path)
	if err != nil {
		return 0, err
	}
	switch mode & abi.S_IFMT {
	case abi.S_IFIFO:
		return done(p.Link(t.Kernel.FS.NewNode(abi.S_IFIFO | permissions(t, mode))))
	case abi.S_IFREG, 0:
		return done(p.Link(t.Kernel.FS.NewFile(permissions(t, mode))))
	}
	return 0, abi.EPERM
}

func symlink(t *thread, a *args) (int64, error) {
	target, path := a[0], a[1]
	return forward(symlinkat, t, target, cwd, path)
}

func symlinkat(t *thread, a *args) (int64, error) {
	target, dir, path := a[0], a[1], a[2]
	text, err := copyPath(t, target)
	if err != nil {
		return 0, err
	}
	if text == "" {
		return 0, abi.ENOENT
	}
	p, err := place(t, dir, path)
	if err != nil {
		return 0, err
	}
	n, err := t.Kernel.FS.NewSymlink(text)
	if err != nil {
		return 0, err
	}
	return done(p.Link(n))
}

func link(t *thread, a *args) (int64, error) {
	oldPath, newPath := a[0], a[1]
	return forward(linkat, t, cwd, oldPath, cwd, newPath)
}

func linkat(t *thread, a *args) (int64, error) {
	oldDir, oldPath, newDir, newPath, flags := a[0], a[1], a[2], a[3], a[4].Int()
	if flags&^(abi.AT_SYMLINK_FOLLOW|abi.AT_EMPTY_PATH) != 0 {
		return 0, abi.EINVAL
	}
	findFlags := flags & abi.AT_EMPTY_PATH
	if flags&abi.AT_SYMLINK_FOLLOW == 0 {
		findFlags |= abi.AT_SYMLINK_NOFOLLOW
	}
	n, err := find(t, oldDir, oldPath, findFlags)
	if err != nil {
		return 0, err
	}
	p, err := place(t, newDir, newPath)
	if err != nil {
		return 0, err
	}
	return done(p.HardLink(n))
}

func unlink(t *thread, a *args) (int64, error) {
	path := a[0]
	return forward(unlinkat, t, cwd, path)
}

func rmdir(t *thread, a *args) (int64, error) {
	path := a[0]
	return forward(unlinkat, t, cwd, path, abi.AT_REMOVEDIR)
}

func unlinkat(t *thread, a *args) (int64, error) {
	dir, path, flags := a[0], a[1], a[2].Int()
	if flags&^abi.AT_REMOVEDIR != 0 {
		return 0, abi.EINVAL
	}
	p, err := place(t, dir, path)
	if err != nil {
		return 0, err
	}
	return done(p.Unlink(flags&abi.AT_REMOVEDIR != 0))
}

func rename(t *thread, a *args) (int64, error) {
	oldPath, newPath := a[0], a[1]
	return forward(renameat2, t, cwd, oldPath, cwd, newPath)
}

func renameat(t *thread, a *args) (int64, error) {
	oldDir, oldPath, newDir, newPath := a[0], a[1], a[2], a[3]
	return forward(renameat2, t, oldDir, oldPath, newDir, newPath)
}

func renameat2(t *thread, a *args) (int64, error) {
	oldDir, oldPath, newDir, newPath, flags := a[0], a[1], a[2], a[3], a[4].Int()
	if flags&^abi.RENAME_NOREPLACE != 0 {
		return 0, abi.EINVAL
	}
	from, err := place(t, oldDir, oldPath)
	if err != nil {
		return 0, err
	}
	to, err := place(t, newDir, newPath)
	if err != nil {
		return 0, err
	}
	if flags&abi.RENAME_NOREPLACE != 0 && from.Node != nil && to.Node != nil {
		return 0, abi.EEXIST
	}
	return done(fs.Rename(from, to))
}

package syscall

import (
	"tidemark/abi"
	"tidemark/fs"
)

// The system calls that add, remove and rename directory entries.

func mkdir(t *thread, a *args) (int64, error) {
	path, mode := a[0], a[1]
	return forward(mkdirat, t, cwd, path, mode)
}

func mkdirat(t *thread, a *args) (int64, error) {
	dir, path, mode := a[0], a[1], a[2]
	p, err := resolve(t, dir, path)
	if err != nil {
		return 0, err
	}
	mode &^= abi.S_ISUID | abi.S_ISGID
	return create(p, abi.S_IFDIR|permissions(t, mode), "")
}

func create(p fs.ResolvedPath, mode uint32, target string) (int64, error) {
	_, err := p.Create(mode, target)
	return done(err)
}

func mknod(t *thread, a *args) (int64, error) {
	path, mode := a[0], a[1]
	return forward(mknodat, t, cwd, path, mode)
}

func mknodat(t *thread, a *args) (int64, error) {
	dir, path, mode := a[0], a[1], a[2]
	p, err := resolve(t, dir, path)
	if err != nil {
		return 0, err
	}
	switch mode & abi.S_IFMT {
	case abi.S_IFIFO:
		return create(p, abi.S_IFIFO|permissions(t, mode), "")
	case abi.S_IFREG, 0:
		return create(p, abi.S_IFREG|permissions(t, mode), "")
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
	p, err := resolve(t, dir, path)
	if err != nil {
		return 0, err
	}
	return create(p, abi.S_IFLNK|0o777, text)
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
	p, err := resolve(t, newDir, newPath)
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
	p, err := resolve(t, dir, path)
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
	from, err := resolve(t, oldDir, oldPath)
	if err != nil {
		return 0, err
	}
	to, err := resolve(t, newDir, newPath)
	if err != nil {
		return 0, err
	}
	if flags&abi.RENAME_NOREPLACE != 0 && from.Inode != nil && to.Inode != nil {
		return 0, abi.EEXIST
	}
	return done(fs.Rename(from, to))
}

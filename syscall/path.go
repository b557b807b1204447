package syscall

import (
	"math"
	"strings"
	"unsafe"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/proc"
)

// Decoding a system call's path. A relative path starts from the directory that is open as dir.

// cwd is the value of dir that means the working directory. For example, open is openat with this dir.
const cwd = proc.Arg(abi.AT_FDCWD & math.MaxUint32)

// borrowPath decodes a path without allocating. The string shares memory with Kernel.Scratch, so it is valid only until
// Scratch is next used, or the thread sleeps.
func borrowPath(t *thread, path proc.Arg) (string, error) {
	s, err := t.CopyString(path.Addr(), t.Kernel.Scratch[:abi.PATH_MAX])
	return unsafe.String(unsafe.SliceData(s), len(s)), err
}

// copyPath decodes a path to keep.
func copyPath(t *thread, path proc.Arg) (string, error) {
	s, err := borrowPath(t, path)
	return strings.Clone(s), err
}

// startDir borrows a path, and finds the directory that it starts from. It acquires the disk lock, for the rest of the system call.
func startDir(t *thread, dir, path proc.Arg) (*fs.Inode, string, error) {
	if err := t.LockDisk(); err != nil {
		return nil, "", err
	}
	name, err := borrowPath(t, path)
	if err != nil {
		return nil, "", err
	}
	if t.HoldsDiskLock() { // following the path may sleep
		name = strings.Clone(name)
	}
	if dir.Int() == abi.AT_FDCWD || strings.HasPrefix(name, "/") {
		return t.Process.WorkDir, name, nil
	}
	f, err := t.Process.Files.Get(dir.Int())
	if err != nil {
		return nil, "", err
	}
	return f.Inode, name, nil
}

// resolve resolves a path, without following a link at its end.
func resolve(t *thread, dir, path proc.Arg) (fs.ResolvedPath, error) {
	start, name, err := startDir(t, dir, path)
	if err != nil {
		return fs.ResolvedPath{}, err
	}
	return start.Resolve(strings.Clone(name), false) // a ResolvedPath keeps its name, and rename needs two of them
}

// find returns the inode that a path names. It applies AT_EMPTY_PATH and AT_SYMLINK_NOFOLLOW.
func find(t *thread, dir, path proc.Arg, flags int) (*fs.Inode, error) {
	if flags&^(abi.AT_EMPTY_PATH|abi.AT_SYMLINK_NOFOLLOW|abi.AT_NO_AUTOMOUNT) != 0 {
		return nil, abi.EINVAL
	}
	start, name, err := startDir(t, dir, path)
	if err != nil {
		return nil, err
	}
	if name == "" && flags&abi.AT_EMPTY_PATH != 0 {
		return start, nil
	}
	follow := flags&abi.AT_SYMLINK_NOFOLLOW == 0
	return start.Find(name, follow)
}

// lockedFile is file, for a system call that may use the disk. It acquires the disk lock if the file is on the disk.
func lockedFile(t *thread, fd proc.Arg) (*fs.File, error) {
	f, err := file(t, fd)
	if err != nil || !f.Inode.IsOnDisk() {
		return f, err
	}
	if err := t.LockDisk(); err != nil {
		return nil, err
	}
	return file(t, fd) // again, because another thread may have closed it meanwhile
}

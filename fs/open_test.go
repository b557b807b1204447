package fs_test

import (
	"fmt"
	"testing"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

func TestOpenAppliesTheUmaskToANewFile(t *testing.T) {
	Run(t, func(p *Program) {
		Equal(t, p.Must(SYS_UMASK, 0o027), 0o022)
		p.Must(SYS_OPEN, "file", abi.O_CREAT|abi.O_WRONLY, 0o666)
		Equal(t, p.Stat("file").Mode, abi.S_IFREG|0o640)
	})
}

func TestOpenEmptiesAFileOnlyWithTrunc(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "text")
		p.Open("file", abi.O_CREAT|abi.O_WRONLY)
		Equal(t, p.ReadFile("file"), "text")
		p.Open("file", abi.O_TRUNC|abi.O_WRONLY)
		Equal(t, p.ReadFile("file"), "")
	})
}

func TestOpenRefusesFlagsThatDoNotSuitTheFile(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "")
		p.Must(SYS_SYMLINK, "file", "link")
		p.Fails(abi.ENOENT, SYS_OPEN, "missing", abi.O_RDWR)
		p.Fails(abi.ENOENT, SYS_OPEN, "missing/file", abi.O_CREAT, 0o644)
		p.Fails(abi.EEXIST, SYS_OPEN, "file", abi.O_CREAT|abi.O_EXCL, 0o644)
		p.Fails(abi.ENOTDIR, SYS_OPEN, "file", abi.O_DIRECTORY)
		p.Fails(abi.ELOOP, SYS_OPEN, "link", abi.O_NOFOLLOW)
		p.Fails(abi.EISDIR, SYS_OPEN, ".", abi.O_WRONLY)
		p.Fails(abi.EISDIR, SYS_OPEN, "new/", abi.O_CREAT, 0o644)
		p.Fails(abi.EINVAL, SYS_OPEN, "new", abi.O_CREAT|abi.O_DIRECTORY, 0o644)
		p.Fails(abi.EINVAL, SYS_OPEN, ".", abi.O_TMPFILE|abi.O_RDONLY, 0o644)
	})
}

func TestOpenAllowsOnlyTheAccessAskedFor(t *testing.T) {
	Run(t, func(p *Program) {
		buf := make([]byte, 1)
		p.WriteFile("file", "x")
		p.Fails(abi.EBADF, SYS_WRITE, p.Open("file", abi.O_RDONLY), buf, 1)
		p.Fails(abi.EBADF, SYS_READ, p.Open("file", abi.O_WRONLY), buf, 1)
		p.Fails(abi.EBADF, SYS_READ, p.Open("file", abi.O_PATH), buf, 1)
		p.Fails(abi.EISDIR, SYS_READ, p.Open(".", abi.O_RDONLY), buf, 1)
	})
}

func TestOpenatStartsFromItsDirectoryWhereverThatMoves(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKDIR, "dir", 0o755)
		p.WriteFile("dir/file", "inner")
		dir := p.Open("dir", abi.O_PATH)
		p.Must(SYS_RENAME, "dir", "moved")
		fd := p.Must(SYS_OPENAT, dir, "file", abi.O_RDONLY)
		Equal(t, p.ReadAll(fd), "inner")
	})
}

func TestATmpfileHasNoNameUntilItIsLinked(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKDIR, "dir", 0o755)
		fd := p.Open("dir", abi.O_TMPFILE|abi.O_RDWR)
		p.Write(fd, "whole")
		Equal(t, p.List("dir"), []string{})
		p.Must(SYS_LINKAT, abi.AT_FDCWD, fmt.Sprint("/proc/self/fd/", fd), abi.AT_FDCWD, "dir/file", abi.AT_SYMLINK_FOLLOW)
		Equal(t, p.ReadFile("dir/file"), "whole")
	})
}

package fs_test

import (
	"strings"
	"testing"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

func TestPathsResolveDotsAndExtraSlashes(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKDIR, "a", 0o755)
		p.Must(SYS_MKDIR, "a/b/", 0o755)
		p.WriteFile("a/file", "found")
		Equal(t, p.ReadFile("./a//b/../file"), "found")
		Equal(t, p.ReadFile("/../../job/a/file"), "found")
		p.Must(SYS_CHDIR, "a/b")
		Equal(t, p.Getcwd(), "/job/a/b")
		Equal(t, p.ReadFile("../file"), "found")
	})
}

func TestBadPathsSayWhatIsWrong(t *testing.T) {
	Run(t, func(p *Program) {
		var stat abi.Stat
		p.WriteFile("file", "")
		p.WriteFile(strings.Repeat("x", abi.NAME_MAX), "")
		p.Fails(abi.ENOENT, SYS_STAT, "", &stat)
		p.Fails(abi.ENOENT, SYS_STAT, "missing", &stat)
		p.Fails(abi.ENOENT, SYS_STAT, "missing/../file", &stat)
		p.Fails(abi.ENOTDIR, SYS_STAT, "file/", &stat)
		p.Fails(abi.ENOTDIR, SYS_STAT, "file/below", &stat)
		p.Fails(abi.ENOTDIR, SYS_CHDIR, "file")
		p.Fails(abi.ENAMETOOLONG, SYS_STAT, strings.Repeat("x", abi.NAME_MAX+1), &stat)
		p.Fails(abi.ENAMETOOLONG, SYS_STAT, strings.Repeat("/", abi.PATH_MAX), &stat)
		p.Fails(abi.EFAULT, SYS_STAT, nil, &stat)
	})
}

func TestADirectoryHasALinkForEachSubdirectory(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKDIR, "a", 0o777)
		Equal(t, p.Stat("a").Mode, abi.S_IFDIR|0o755)
		Equal(t, p.Stat("a").Links, 2)
		p.Must(SYS_MKDIR, "a/b", 0o777)
		p.WriteFile("a/file", "")
		Equal(t, p.Stat("a").Links, 3)
		p.Must(SYS_RMDIR, "a/b")
		Equal(t, p.Stat("a").Links, 2)
	})
}

func TestMakingAndRemovingNamesHasRules(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKDIR, "dir", 0o755)
		p.WriteFile("dir/file", "")
		p.Fails(abi.EEXIST, SYS_MKDIR, "dir", 0o755)
		p.Fails(abi.ENOENT, SYS_MKNOD, "fifo/", abi.S_IFIFO|0o600)
		p.Fails(abi.ENOENT, SYS_UNLINK, "missing")
		p.Fails(abi.EISDIR, SYS_UNLINK, "dir")
		p.Fails(abi.ENOTDIR, SYS_RMDIR, "dir/file")
		p.Fails(abi.ENOTEMPTY, SYS_RMDIR, "dir")
		p.Fails(abi.EINVAL, SYS_RMDIR, "dir/.")
		p.Fails(abi.ENOTEMPTY, SYS_RMDIR, "dir/..")
	})
}

func TestTheRootAndProcCannotBeRemoved(t *testing.T) {
	Run(t, func(p *Program) {
		p.Fails(abi.EBUSY, SYS_RMDIR, "/")
		p.Fails(abi.EBUSY, SYS_RMDIR, "/proc")
		p.Fails(abi.EBUSY, SYS_RENAME, "/proc", "/elsewhere")
		p.Fails(abi.EPERM, SYS_UNLINK, "/proc/uptime")
		p.Fails(abi.EXDEV, SYS_RENAME, "/proc/uptime", "uptime")
		p.Fails(abi.EXDEV, SYS_LINK, "/proc/uptime", "uptime")
	})
}

func TestARemovedDirectoryTakesNoNewNames(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKDIR, "dir", 0o755)
		p.Must(SYS_CHDIR, "dir")
		p.Must(SYS_RMDIR, "../dir")
		p.Fails(abi.ENOENT, SYS_OPEN, "file", abi.O_CREAT|abi.O_WRONLY, 0o644)
		p.Fails(abi.ENOENT, SYS_GETCWD, make([]byte, 100), 100)
	})
}

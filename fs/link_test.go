package fs_test

import (
	"strconv"
	"testing"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

func TestHardLinksAreOneFile(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("a", "old")
		p.Must(SYS_LINK, "a", "b")
		Equal(t, p.Stat("b").Ino, p.Stat("a").Ino)
		Equal(t, p.Stat("b").Links, 2)
		p.WriteFile("a", "new")
		p.Must(SYS_UNLINK, "a")
		Equal(t, p.ReadFile("b"), "new")
		Equal(t, p.Stat("b").Links, 1)
	})
}

func TestHardLinksHaveRules(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "")
		p.Must(SYS_MKDIR, "dir", 0o755)
		p.Fails(abi.EEXIST, SYS_LINK, "file", "dir")
		p.Fails(abi.EPERM, SYS_LINK, "dir", "new")
		p.Fails(abi.ENOENT, SYS_LINK, "missing", "new")
	})
}

func TestAnOpenFileOutlivesItsLastName(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "still here")
		fd := p.Open("file", abi.O_RDONLY)
		p.Must(SYS_UNLINK, "file")
		p.WriteFile("file", "another")
		var stat abi.Stat
		p.Must(SYS_FSTAT, fd, &stat)
		Equal(t, stat.Links, 0)
		Equal(t, p.ReadAll(fd), "still here")
	})
}

func TestASymlinkIsFollowedFromItsOwnDirectory(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKDIR, "dir", 0o755)
		p.WriteFile("file", "outer")
		p.WriteFile("dir/file", "inner")
		p.Must(SYS_SYMLINK, "file", "dir/link")
		p.Must(SYS_SYMLINK, "dir", "shortcut")
		Equal(t, p.ReadFile("shortcut/link"), "inner")
		Equal(t, p.Readlink("shortcut/link"), "file")
	})
}

func TestLstatAndUnlinkActOnTheSymlinkItself(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("target", "kept")
		p.Must(SYS_SYMLINK, "target", "link")
		var stat abi.Stat
		p.Must(SYS_LSTAT, "link", &stat)
		Equal(t, stat.Mode, abi.S_IFLNK|0o777)
		Equal(t, stat.Size, int64(len("target")))
		p.Must(SYS_UNLINK, "link")
		Equal(t, p.ReadFile("target"), "kept")
		p.Fails(abi.EINVAL, SYS_READLINK, "target", make([]byte, 10), 10)
	})
}

func TestCreatingThroughADanglingSymlinkMakesItsTarget(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_SYMLINK, "target", "link")
		p.Fails(abi.ENOENT, SYS_OPEN, "link", abi.O_RDONLY)
		p.Fails(abi.EEXIST, SYS_OPEN, "link", abi.O_CREAT|abi.O_EXCL|abi.O_WRONLY, 0o644)
		p.WriteFile("link", "made")
		Equal(t, p.ReadFile("target"), "made")
	})
}

func TestAPathMayFollowFortySymlinks(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("0", "the end")
		for i := 1; i <= 41; i++ {
			p.Must(SYS_SYMLINK, strconv.Itoa(i-1), strconv.Itoa(i))
		}
		Equal(t, p.ReadFile("40"), "the end")
		p.Fails(abi.ELOOP, SYS_OPEN, "41", abi.O_RDONLY)
	})
}

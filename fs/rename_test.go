package fs_test

import (
	"testing"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

func TestRenameReplacesWhatIsThere(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("from", "new")
		p.WriteFile("to", "old")
		old := p.Open("to", abi.O_RDONLY)
		p.Must(SYS_RENAME, "from", "to")
		Equal(t, p.ReadFile("to"), "new")
		Equal(t, p.ReadAll(old), "old")
		p.Fails(abi.ENOENT, SYS_OPEN, "from", abi.O_RDONLY)
	})
}

func TestRenameOfADirectoryChangesItsParent(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKDIR, "a", 0o755)
		p.Must(SYS_MKDIR, "a/inner", 0o755)
		p.Must(SYS_MKDIR, "b", 0o755)
		p.Must(SYS_RENAME, "a/inner", "b/moved")
		Equal(t, p.Stat("b/moved/..").Ino, p.Stat("b").Ino)
		Equal(t, p.Stat("a").Links, 2)
		Equal(t, p.Stat("b").Links, 3)
	})
}

func TestRenameBetweenTwoLinksOfOneFileDoesNothing(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("a", "")
		p.Must(SYS_LINK, "a", "b")
		p.Must(SYS_RENAME, "a", "b")
		Equal(t, p.Stat("a").Links, 2)
	})
}

func TestRenameHasRules(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKDIR, "empty", 0o755)
		p.Must(SYS_MKDIR, "full", 0o755)
		p.Must(SYS_MKDIR, "full/inner", 0o755)
		p.WriteFile("file", "")
		p.WriteFile("other", "")
		p.Fails(abi.ENOENT, SYS_RENAME, "missing", "new")
		p.Fails(abi.EISDIR, SYS_RENAME, "file", "empty")
		p.Fails(abi.ENOTDIR, SYS_RENAME, "empty", "file")
		p.Fails(abi.ENOTDIR, SYS_RENAME, "file", "new/")
		p.Fails(abi.ENOTEMPTY, SYS_RENAME, "empty", "full")
		p.Fails(abi.EINVAL, SYS_RENAME, "full", "full/inner/itself")
		p.Fails(abi.EBUSY, SYS_RENAME, "full/.", "new")
		p.Fails(abi.EEXIST, SYS_RENAMEAT2, abi.AT_FDCWD, "file", abi.AT_FDCWD, "other", abi.RENAME_NOREPLACE)
		p.Must(SYS_RENAME, "full", "empty")
		Equal(t, p.List("empty"), []string{"inner"})
	})
}

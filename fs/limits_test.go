package fs_test

import (
	"fmt"
	"testing"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

func statfs(p *Program) abi.Statfs {
	var stat abi.Statfs
	p.Must(SYS_STATFS, "/", &stat)
	return stat
}

func TestNamesAreLimitedAndReused(t *testing.T) {
	s := New(t)
	s.Config.Limits.Files.Names = 30
	s.Run(func(p *Program) {
		Equal(t, statfs(p).Files, 30)
		for i := range statfs(p).FilesFree {
			p.Must(SYS_MKDIR, fmt.Sprint(i), 0o755)
		}
		p.Fails(abi.ENOSPC, SYS_MKDIR, "more", 0o755)
		p.Fails(abi.ENOSPC, SYS_SYMLINK, "target", "more")
		p.Fails(abi.ENOSPC, SYS_OPEN, "more", abi.O_CREAT, 0o644)
		p.Must(SYS_RENAME, "0", "renamed")
		p.Must(SYS_RMDIR, "renamed")
		p.Must(SYS_MKDIR, "more", 0o755)
	})
}

func TestOpenFilesRunOutButDupStillWorks(t *testing.T) {
	s := New(t)
	s.Config.Limits.Files.OpenFiles = 4 // the standard streams, and one more
	s.Run(func(p *Program) {
		p.Fails(abi.ENFILE, SYS_PIPE2, new([2]int32), 0)
		fd := p.Open("/dev/null", abi.O_RDONLY)
		p.Fails(abi.ENFILE, SYS_OPEN, "new", abi.O_CREAT, 0o644)
		p.Fails(abi.ENFILE, SYS_EVENTFD2, 0, 0)
		Equal(t, p.Must(SYS_DUP, fd), 4)
		p.Close(0)
		Equal(t, p.List("."), []string{"main"})
	})
}

func TestDescriptorsStopAtTheProcessLimit(t *testing.T) {
	Run(t, func(p *Program) {
		p.SetLimit(abi.RLIMIT_NOFILE, 4, 4)
		p.Fails(abi.EMFILE, SYS_PIPE2, new([2]int32), 0)
		Equal(t, p.Must(SYS_DUP, 0), 3)
		p.Fails(abi.EMFILE, SYS_DUP, 0)
		p.Fails(abi.EMFILE, SYS_OPEN, "new", abi.O_CREAT, 0o644)
		p.Fails(abi.ENOENT, SYS_UNLINK, "new")
	})
}

func TestAFileStopsGrowingAtTheProcessLimit(t *testing.T) {
	Run(t, func(p *Program) {
		got := p.Record(0, abi.SIGXFSZ)
		p.SetLimit(abi.RLIMIT_FSIZE, 4, 4)
		fd := p.Open("file", abi.O_CREAT|abi.O_WRONLY)
		Equal(t, p.Must(SYS_WRITE, fd, "abcdef", 6), 4)
		Equal(t, len(*got), 0)
		p.Fails(abi.EFBIG, SYS_WRITE, fd, "ef", 2)
		Equal(t, len(*got), 1)
		Equal(t, p.ReadFile("file"), "abcd")
	})
}

func TestAFileHoldsItsSpaceUntilItIsRemovedAndClosed(t *testing.T) {
	Run(t, func(p *Program) {
		free := statfs(p).Free
		fd := p.Open("file", abi.O_CREAT|abi.O_WRONLY)
		p.Fails(abi.ENOSPC, SYS_FTRUNCATE, fd, (free+1)*mm.PageSize)
		p.Write(fd, "one page")
		p.Must(SYS_UNLINK, "file")
		Equal(t, statfs(p).Free, free-1)
		p.Close(fd)
		Equal(t, statfs(p).Free, free)
	})
}

package fs_test

import (
	"testing"

	"tidemark/abi"
	"tidemark/fs"
	. "tidemark/proc/proctest"
)

func TestOpenTakesTheLowestFreeDescriptor(t *testing.T) {
	Run(t, func(p *Program) {
		Equal(t, p.Open("/dev/null", abi.O_RDONLY), 3)
		Equal(t, p.Open("/dev/null", abi.O_RDONLY), 4)
		p.Close(3)
		p.Close(0)
		Equal(t, p.Open("/dev/null", abi.O_RDONLY), 0)
		Equal(t, p.Must(SYS_DUP, 4), 3)
		Equal(t, p.Must(SYS_FCNTL, 4, abi.F_DUPFD, 100), 100)
	})
}

func TestADescriptorThatIsNotOpenIsRefused(t *testing.T) {
	Run(t, func(p *Program) {
		p.Close(1)
		p.Fails(abi.EBADF, SYS_CLOSE, 1)
		p.Fails(abi.EBADF, SYS_CLOSE, -1)
		p.Fails(abi.EBADF, SYS_DUP, 500)
		p.Fails(abi.EBADF, SYS_DUP2, 0, fs.MaxDescriptors)
	})
}

func TestDupSharesTheOffsetAndASecondOpenDoesNot(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "abcdef")
		fd := p.Open("file", abi.O_RDONLY)
		duplicate := p.Must(SYS_DUP, fd)
		separate := p.Open("file", abi.O_RDONLY)
		Equal(t, p.Read(fd, 2), "ab")
		p.Close(fd)
		Equal(t, p.Read(duplicate, 2), "cd")
		Equal(t, p.Read(separate, 2), "ab")
	})
}

func TestDup2ClosesWhatItReplaces(t *testing.T) {
	Run(t, func(p *Program) {
		r, w := p.Pipe(abi.O_NONBLOCK)
		file := p.Open("file", abi.O_CREAT|abi.O_WRONLY)
		Equal(t, p.Must(SYS_DUP2, file, w), w)
		p.Write(w, "redirected")
		Equal(t, p.Read(r, 10), "")
		Equal(t, p.ReadFile("file"), "redirected")
	})
}

func TestCloseOnExecBelongsToTheDescriptor(t *testing.T) {
	Run(t, func(p *Program) {
		fd := p.Open("/dev/null", abi.O_RDONLY|abi.O_CLOEXEC)
		high := p.Must(SYS_DUP2, fd, 64+fd)
		Equal(t, p.Must(SYS_FCNTL, fd, abi.F_GETFD), abi.FD_CLOEXEC)
		Equal(t, p.Must(SYS_FCNTL, high, abi.F_GETFD), 0)
		p.Must(SYS_FCNTL, high, abi.F_SETFD, abi.FD_CLOEXEC)
		p.Must(SYS_FCNTL, fd, abi.F_SETFD, 0)
		Equal(t, p.Must(SYS_FCNTL, fd, abi.F_GETFD), 0)
		Equal(t, p.Must(SYS_FCNTL, high, abi.F_GETFD), abi.FD_CLOEXEC)
	})
}

func TestStatusFlagsBelongToTheOpenFile(t *testing.T) {
	Run(t, func(p *Program) {
		_, w := p.Pipe(abi.O_CLOEXEC)
		duplicate := p.Must(SYS_DUP, w)
		p.Must(SYS_FCNTL, w, abi.F_SETFL, abi.O_NONBLOCK)
		Equal(t, p.Must(SYS_FCNTL, duplicate, abi.F_GETFL), abi.O_WRONLY|abi.O_NONBLOCK)
	})
}

package pipe_test

import (
	"strings"
	"testing"

	"tidemark/abi"
	"tidemark/fs/pipe"
	. "tidemark/proc/proctest"
)

// The tests in proc cover pipes between processes, such as blocking and SIGPIPE.

func TestAPipeGivesBytesInOrderAndOnlyOnce(t *testing.T) {
	Run(t, func(p *Program) {
		r, w := p.Pipe(abi.O_NONBLOCK)
		p.Write(w, "ab")
		p.Write(w, "cd")
		Equal(t, p.Unread(r), 4)
		Equal(t, p.Read(r, 3), "abc")
		Equal(t, p.Read(r, 3), "d")
		p.Fails(abi.EAGAIN, SYS_READ, r, make([]byte, 1), 1)
		p.Fails(abi.ESPIPE, SYS_LSEEK, r, 0, abi.SEEK_SET)
	})
}

func TestAPipeKeepsItsOrderWhenItsRingWraps(t *testing.T) {
	Run(t, func(p *Program) {
		r, w := p.Pipe(0)
		p.Write(w, strings.Repeat("x", pipe.DefaultSize-3)+"a")
		p.Read(r, pipe.DefaultSize-3)
		p.Write(w, "bcdef")
		Equal(t, p.Read(r, 10), "abcdef")
	})
}

func TestAPipeSplitsALargeWriteButNeverASmallOne(t *testing.T) {
	Run(t, func(p *Program) {
		r, w := p.Pipe(abi.O_NONBLOCK)
		buf := make([]byte, pipe.DefaultSize+1)
		Equal(t, p.Must(SYS_WRITE, w, buf, len(buf)), pipe.DefaultSize)
		p.Fails(abi.EAGAIN, SYS_WRITE, w, "x", 1)
		p.Read(r, abi.PIPE_BUF-1)
		p.Fails(abi.EAGAIN, SYS_WRITE, w, buf, abi.PIPE_BUF)
		Equal(t, p.Poll(w), 0)
		p.Read(r, 1)
		Equal(t, p.Poll(w), abi.POLLOUT)
		Equal(t, p.Must(SYS_WRITE, w, buf, abi.PIPE_BUF), abi.PIPE_BUF)
	})
}

func TestPollFollowsTheEndsOfAPipe(t *testing.T) {
	Run(t, func(p *Program) {
		r, w := p.Pipe(0)
		Equal(t, p.Poll(r), 0)
		p.Write(w, "x")
		Equal(t, p.Poll(r), abi.POLLIN)
		p.Close(w)
		Equal(t, p.Poll(r), abi.POLLIN|abi.POLLHUP)
		Equal(t, p.ReadAll(r), "x")
		Equal(t, p.Poll(r), abi.POLLHUP)

		r, w = p.Pipe(0)
		p.Close(r)
		Equal(t, p.Poll(w), abi.POLLOUT|abi.POLLERR)
	})
}

func TestAFIFOOpenedWithoutWaitingNeedsAReaderFirst(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKNOD, "fifo", abi.S_IFIFO|0o600)
		p.Fails(abi.ENXIO, SYS_OPEN, "fifo", abi.O_WRONLY|abi.O_NONBLOCK)
		r := p.Open("fifo", abi.O_RDONLY|abi.O_NONBLOCK)
		Equal(t, p.Poll(r), 0) // no writer has opened the FIFO yet, so there is no POLLHUP
		w := p.Open("fifo", abi.O_WRONLY|abi.O_NONBLOCK)
		p.Close(w)
		Equal(t, p.Poll(r), abi.POLLHUP)
	})
}

func TestAFIFODiscardsItsBytesAtTheLastClose(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKNOD, "fifo", abi.S_IFIFO|0o600)
		fd := p.Open("fifo", abi.O_RDWR)
		p.Write(fd, "lost")
		p.Close(fd)
		fd = p.Open("fifo", abi.O_RDWR)
		Equal(t, p.Unread(fd), 0)
	})
}

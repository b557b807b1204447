package proc_test

import (
	"strings"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/fs/pipe"
	. "tidemark/proc/proctest"
)

func TestAReaderWaitsForTheWriter(t *testing.T) {
	Run(t, func(p *Program) {
		r, w := p.Pipe(0)
		p.Fork(func(p *Program) {
			p.Sleep(time.Second)
			p.Write(w, "hello")
		})
		Equal(t, p.Read(r, 100), "hello")
		Equal(t, p.Now(), time.Second)
	})
}

func TestAPipeEndsWhenItsLastWriterHasGone(t *testing.T) {
	Run(t, func(p *Program) {
		r, w := p.Pipe(0)
		p.Fork(exitAfter(time.Second, 0))
		p.Fork(exitAfter(2*time.Second, 0))
		p.Close(w)
		Equal(t, p.Read(r, 100), "")
		Equal(t, p.Now(), 2*time.Second)
	})
}

func TestAWriterWaitsForRoom(t *testing.T) {
	Run(t, func(p *Program) {
		text := strings.Repeat("0123456789", 10_000) // more than a pipe holds
		r, w := p.Pipe(0)
		child := p.Fork(func(p *Program) {
			p.Write(w, text)
			Equal(t, p.Now(), time.Second)
		})
		p.Close(w)
		p.Sleep(time.Second)
		Equal(t, p.Unread(r), pipe.DefaultSize)
		Equal(t, p.ReadAll(r) == text, true)
		Equal(t, p.Wait(child), Exited(0))
	})
}

func TestAWaitingWriterDiesOfSIGPIPEWhenTheReaderGoes(t *testing.T) {
	Run(t, func(p *Program) {
		r, w := p.Pipe(0)
		yes := p.Fork(func(p *Program) {
			p.Close(r)
			for {
				p.Write(w, strings.Repeat("y\n", 1000))
			}
		})
		Equal(t, p.Read(r, 2), "y\n")
		p.Sleep(time.Second)
		p.Close(r)
		Equal(t, p.Wait(yes), Killed(abi.SIGPIPE))
	})
}

func TestAWriterThatIgnoresSIGPIPEGetsEPIPE(t *testing.T) {
	Run(t, func(p *Program) {
		p.Ignore(abi.SIGPIPE)
		r, w := p.Pipe(0)
		p.Close(r)
		p.Fails(abi.EPIPE, SYS_WRITE, w, "x", 1)
	})
}

func TestOpeningAFIFOWaitsForTheOtherEnd(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_MKNOD, "fifo", abi.S_IFIFO|0o600)
		p.Fork(func(p *Program) {
			p.Sleep(time.Second)
			p.WriteFile("fifo", "hello")
		})
		r := p.Open("fifo", abi.O_RDONLY)
		Equal(t, p.Now(), time.Second)
		Equal(t, p.ReadAll(r), "hello")
	})
}

// This is what a shell does for: echo hello | upper
func TestAPipelineJoinsTwoPrograms(t *testing.T) {
	s := New(t)
	s.Run(func(p *Program) {
		p.Install("echo", func(p *Program) { p.Write(1, p.Args[1]+"\n") })
		p.Install("upper", func(p *Program) { p.Write(1, strings.ToUpper(p.ReadAll(0))) })
		r, w := p.Pipe(abi.O_CLOEXEC)
		left := p.Fork(func(p *Program) {
			p.Must(SYS_DUP2, w, 1)
			t.Error(p.Exec("echo", []string{"echo", "hello"}, nil))
		})
		right := p.Fork(func(p *Program) {
			p.Must(SYS_DUP2, r, 0)
			t.Error(p.Exec("upper", []string{"upper"}, nil))
		})
		p.Close(r)
		p.Close(w)
		Equal(t, p.Wait(left), Exited(0))
		Equal(t, p.Wait(right), Exited(0))
	})
	Equal(t, s.Host.Stdout, "HELLO\n")
}

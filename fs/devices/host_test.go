package devices_test

import (
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

func TestOutputAndErrorsReachTheHostSeparately(t *testing.T) {
	s := New(t)
	s.Run(func(p *Program) {
		Equal(t, p.Poll(1), abi.POLLOUT)
		p.Write(1, "out\n")
		p.Write(2, "error\n")
		p.WriteFile("/dev/stdout", "more\n")
	})
	Equal(t, s.Host.Stdout, "out\nmore\n")
	Equal(t, s.Host.Stderr, "error\n")
}

func TestInputIsAskedForOnlyWhenItIsWanted(t *testing.T) {
	s := New(t)
	s.Run(func(p *Program) {
		Equal(t, s.Host.Requests, 0)
		Equal(t, p.Poll(0), 0)
		Equal(t, s.Host.Requests, 1)

		s.Type(time.Second, "abc")
		Equal(t, p.Read(0, 2), "ab")
		Equal(t, p.Now(), time.Second)
		Equal(t, p.Unread(0), 1)
		Equal(t, p.Read(0, 2), "c")
		Equal(t, s.Host.Requests, 1)
	})
}

func TestTheEndOfInputLasts(t *testing.T) {
	s := New(t)
	s.Type(time.Second, "all")
	s.Type(2*time.Second, "")
	s.Run(func(p *Program) {
		Equal(t, p.ReadAll(0), "all")
		Equal(t, p.Read(0, 1), "")
		Equal(t, p.Poll(0), abi.POLLHUP)
	})
	Equal(t, s.Host.Requests, 2)
}

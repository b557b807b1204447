package event_test

import (
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

// event returns an epoll_event that carries its descriptor as its data.
func event(fd int, events uint32) abi.EpollEvent {
	return abi.EpollEvent{Events: events, Data: [8]byte{byte(fd)}}
}

func watch(p *Program, epoll, op, fd int, events uint32) {
	p.Must(SYS_EPOLL_CTL, epoll, op, fd, new(event(fd, events)))
}

// collect returns up to most of the events that are pending now.
func collect(p *Program, epoll, most int) []abi.EpollEvent {
	events := make([]abi.EpollEvent, most)
	n := p.Must(SYS_EPOLL_WAIT, epoll, events, most, 0)
	return events[:n]
}

// watchPipe returns a new epoll instance that watches the reading end of a new pipe.
func watchPipe(p *Program, events uint32) (epoll, r, w int) {
	epoll = p.Must(SYS_EPOLL_CREATE1, 0)
	r, w = p.Pipe(0)
	watch(p, epoll, abi.EPOLL_CTL_ADD, r, events)
	return epoll, r, w
}

var noEvents = []abi.EpollEvent{}

func TestLevelTriggeredEpollKeepsReporting(t *testing.T) {
	Run(t, func(p *Program) {
		epoll, r, w := watchPipe(p, abi.POLLIN)
		Equal(t, p.Poll(epoll), 0)
		p.Write(w, "x")
		Equal(t, p.Poll(epoll), abi.POLLIN)
		Equal(t, collect(p, epoll, 4), []abi.EpollEvent{event(r, abi.POLLIN)})
		Equal(t, collect(p, epoll, 4), []abi.EpollEvent{event(r, abi.POLLIN)})
		p.Read(r, 1)
		Equal(t, collect(p, epoll, 4), noEvents)
		p.Close(w)
		Equal(t, collect(p, epoll, 4), []abi.EpollEvent{event(r, abi.POLLHUP)})
	})
}

func TestEdgeTriggeredEpollReportsOnce(t *testing.T) {
	Run(t, func(p *Program) {
		epoll, r, w := watchPipe(p, abi.POLLIN|abi.EPOLLET)
		for range 2 {
			p.Write(w, "x")
			Equal(t, collect(p, epoll, 4), []abi.EpollEvent{event(r, abi.POLLIN)})
			Equal(t, collect(p, epoll, 4), noEvents)
		}
	})
}

func TestEpollKeepsAOneShotQuietUntilItIsSetAgain(t *testing.T) {
	Run(t, func(p *Program) {
		epoll, r, w := watchPipe(p, abi.POLLIN|abi.EPOLLONESHOT)
		p.Write(w, "x")
		Equal(t, collect(p, epoll, 4), []abi.EpollEvent{event(r, abi.POLLIN)})
		p.Write(w, "x")
		Equal(t, collect(p, epoll, 4), noEvents)
		watch(p, epoll, abi.EPOLL_CTL_MOD, r, abi.POLLIN)
		Equal(t, collect(p, epoll, 4), []abi.EpollEvent{event(r, abi.POLLIN)})
	})
}

func TestEpollStarvesNoFile(t *testing.T) {
	Run(t, func(p *Program) {
		epoll, r, w := watchPipe(p, abi.POLLIN)
		p.Write(w, "x")
		watch(p, epoll, abi.EPOLL_CTL_ADD, w, abi.POLLOUT)
		for range 2 {
			Equal(t, collect(p, epoll, 1), []abi.EpollEvent{event(r, abi.POLLIN)})
			Equal(t, collect(p, epoll, 1), []abi.EpollEvent{event(w, abi.POLLOUT)})
		}
	})
}

func TestEpollWatchesAFileUntilItsLastClose(t *testing.T) {
	Run(t, func(p *Program) {
		epoll, r, w := watchPipe(p, abi.POLLIN)
		p.Write(w, "x")
		duplicate := p.Must(SYS_DUP, r)
		p.Close(r)
		Equal(t, collect(p, epoll, 4), []abi.EpollEvent{event(r, abi.POLLIN)})
		p.Close(duplicate)
		Equal(t, collect(p, epoll, 4), noEvents)
	})
}

func TestEpollControlHasRules(t *testing.T) {
	Run(t, func(p *Program) {
		epoll, r, w := watchPipe(p, abi.POLLIN)
		file := p.Open("file", abi.O_CREAT|abi.O_RDWR)
		input := &abi.EpollEvent{Events: abi.POLLIN}
		p.Fails(abi.EEXIST, SYS_EPOLL_CTL, epoll, abi.EPOLL_CTL_ADD, r, input)
		p.Fails(abi.ENOENT, SYS_EPOLL_CTL, epoll, abi.EPOLL_CTL_MOD, w, input)
		p.Fails(abi.EPERM, SYS_EPOLL_CTL, epoll, abi.EPOLL_CTL_ADD, file, input)
		p.Fails(abi.EINVAL, SYS_EPOLL_CTL, epoll, abi.EPOLL_CTL_ADD, epoll, input)
		p.Fails(abi.EINVAL, SYS_EPOLL_CTL, epoll, 99, r, input)
		p.Fails(abi.EINVAL, SYS_READ, epoll, make([]byte, 1), 1)
		p.Fails(abi.EINVAL, SYS_WRITE, epoll, "x", 1)
		p.Must(SYS_EPOLL_CTL, epoll, abi.EPOLL_CTL_DEL, r, nil)
		p.Fails(abi.ENOENT, SYS_EPOLL_CTL, epoll, abi.EPOLL_CTL_DEL, r, nil)
	})
}

func TestEpollWaitsForAnEventOrItsTimeout(t *testing.T) {
	Run(t, func(p *Program) {
		epoll, r, w := watchPipe(p, abi.POLLIN)
		p.Fork(func(p *Program) {
			p.Sleep(time.Second)
			p.Write(w, "x")
		})
		var got abi.EpollEvent
		Equal(t, p.Must(SYS_EPOLL_WAIT, epoll, &got, 1, 300), 0)
		Equal(t, p.Now(), 300*time.Millisecond)
		Equal(t, p.Must(SYS_EPOLL_WAIT, epoll, &got, 1, -1), 1)
		Equal(t, p.Now(), time.Second)
		Equal(t, got, event(r, abi.POLLIN))
	})
}

func TestWatchesAreLimitedAndReused(t *testing.T) {
	s := New(t)
	s.Config.Limits.Files.Watches = 1
	s.Run(func(p *Program) {
		epoll, r, w := watchPipe(p, abi.POLLIN)
		p.Fails(abi.ENOSPC, SYS_EPOLL_CTL, epoll, abi.EPOLL_CTL_ADD, w, &abi.EpollEvent{})
		p.Close(r)
		watch(p, epoll, abi.EPOLL_CTL_ADD, w, abi.POLLOUT)
	})
}

package kerneltest

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"sync"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/internal/recorder"
)

// A link is the launcher's end of the conversation in package wire.
type link struct {
	machine *Machine
	conn    net.Conn
	hello   chan struct{} // closed when the kernel is up
	wanted  chan struct{} // the kernel asks for input
	over    chan struct{}

	mu       sync.Mutex // guards the rest, which finish may read while serve is stuck
	recorder *recorder.Recorder
	status   int
	notices  []string
}

var errHungUp = fmt.Errorf("%w: it stopped before the program ended", ErrKernel)

// maxNotices bounds what a program that crashes in a loop can pile up.
const maxNotices = 100

func newLink(m *Machine, conn net.Conn) *link {
	l := &link{machine: m, conn: conn, hello: make(chan struct{}), wanted: make(chan struct{}, 1), over: make(chan struct{})}
	if m.TraceTo != nil {
		l.recorder = recorder.New(m.TraceTo)
	}
	return l
}

func (l *link) greeted() bool {
	select {
	case <-l.hello:
		return true
	default:
		return false
	}
}

// serve handles the kernel's messages up to its last.
func (l *link) serve() error {
	defer close(l.over)
	go l.feedInput()
	if t := l.machine.Terminal; t != nil {
		go l.feedSizes(t.Resized)
	}
	in := bufio.NewReaderSize(l.conn, 256<<10)
	for {
		header, err := in.Peek(wire.HeaderSize)
		if err != nil {
			return errHungUp
		}
		kind, n := wire.ParseHeader(header)
		message, err := in.Peek(wire.HeaderSize + n)
		if err != nil {
			return errHungUp
		}
		if err := l.handle(kind, message[wire.HeaderSize:]); err != nil || kind == wire.Exit {
			return err
		}
		_, _ = in.Discard(len(message)) // they are in the buffer
	}
}

func (l *link) handle(kind wire.Kind, body []byte) (err error) {
	switch m := l.machine; {
	case kind == wire.Hello && !l.greeted():
		close(l.hello)
	case kind == wire.Stdout:
		_, err = m.Stdout.Write(body)
	case kind == wire.Stderr:
		_, err = m.Stderr.Write(body)
	case kind == wire.WantInput:
		select {
		case l.wanted <- struct{}{}:
		default:
		}
	case kind == wire.Refused && len(body) > 0:
		err = &StartError{Status: int(body[0]), Reason: string(body[1:])}
	default:
		if kind == wire.Notice && m.Notify != nil {
			m.Notify(string(body))
		}
		err = l.remember(kind, body)
	}
	return err
}

func (l *link) remember(kind wire.Kind, body []byte) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case kind == wire.Notice:
		l.notices = append(l.notices[max(len(l.notices)+1-maxNotices, 0):], string(body))
	case kind == wire.Trace && l.recorder != nil:
		return l.recorder.Add(body)
	case kind == wire.Exit && len(body) == 1:
		l.status = int(body[0])
	default:
		return fmt.Errorf("%w: it sent a message that makes no sense", ErrKernel)
	}
	return nil
}

func (l *link) finish(result *Result, complete bool) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	result.Status = l.status
	result.Notices = l.notices
	rec := l.recorder
	l.recorder = nil
	if rec == nil {
		return nil
	}
	return rec.Finish(l.status, complete)
}

// send ignores a failure, which means that QEMU has gone, as serve will find.
func (l *link) send(kind wire.Kind, body []byte) {
	_, _ = l.conn.Write(append(wire.AppendHeader(nil, kind, len(body)), body...))
}

func (l *link) feedInput() {
	buf := make([]byte, wire.MaxInput)
	for {
		select {
		case <-l.over:
			return
		case <-l.wanted:
		}
		n := 0
		if l.machine.Stdin != nil {
			n, _ = io.ReadAtLeast(l.machine.Stdin, buf, 1) // to the guest, any error is the end
		}
		l.send(wire.Input, buf[:n])
	}
}

func (l *link) feedSizes(sizes <-chan Size) {
	for {
		select {
		case <-l.over:
			return
		case size, open := <-sizes:
			if !open {
				return
			}
			l.send(wire.Resize, abi.Bytes(&abi.Winsize{Rows: uint16(size.Rows), Columns: uint16(size.Columns)}))
		}
	}
}

package launch

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"

	"tidemark/abi/wire"
	"tidemark/internal/launch/receive"
	"tidemark/internal/launch/recorder"
	"tidemark/internal/launch/strace"
	"tidemark/internal/launch/tempdir"
	"tidemark/user/size"
)

// A link is the launcher's end of the protocol in package wire.
type link struct {
	config   *Config
	conn     net.Conn
	receiver *receive.Receiver
	greeted  atomic.Bool   // the kernel is up
	heard    atomic.Bool   // a heartbeat has come since budget.go last looked
	busy     atomic.Bool   // a message is being handled, so heartbeats may be waiting behind it
	wanted   chan struct{} // the kernel asks for input
	spent    chan error    // gets the kernel's report that the budget has run out
	stopping atomic.Bool   // the run has been cut short, so only files are taken from now on
	progress chan struct{} // a piece of a file has come
	over     chan struct{} // closed when the conversation has ended
	err      error         // why it ended, once over is closed; nil if the program did

	mu       sync.Mutex // guards the rest, which finish may read while serve is stuck
	recorder *recorder.Recorder
	status   int
	notices  []string
	struck   []string
	kept     *receive.Keeper
}

var (
	errHungUp     = fmt.Errorf("%w: it stopped before the program ended", ErrKernel)
	errBadMessage = fmt.Errorf("%w: it sent an invalid message", ErrKernel)
)

const (
	// maxMessage is room for the largest message that the kernel sends.
	maxMessage = 256 * size.KiB
	// maxNotices bounds the notices from a program that crashes in a loop.
	maxNotices = 100
)

// startLink holds the conversation on conn, in the background.
func startLink(c *Config, conn net.Conn, receiver *receive.Receiver) *link {
	l := &link{
		config:   c,
		conn:     conn,
		receiver: receiver,
		kept:     receive.NewKeeper(c.Keep),
		wanted:   make(chan struct{}, 1),
		spent:    make(chan error, 1),
		progress: make(chan struct{}, 1),
		over:     make(chan struct{}),
	}
	if c.TraceTo != nil {
		l.recorder = recorder.New(c.TraceTo)
	}
	go func() {
		l.err = l.serve()
		close(l.over)
	}()
	go l.feedInput()
	if c.Terminal != nil {
		go l.feedSizes(c.Terminal.Resized)
	}
	return l
}

// serve handles the kernel's messages up to its last. It peeks at each where it lies in the buffer, to save a copy.
func (l *link) serve() error {
	in := bufio.NewReaderSize(l.conn, maxMessage)
	for {
		header, err := in.Peek(wire.HeaderSize)
		if err != nil {
			return errHungUp
		}
		kind, bodySize := wire.ParseHeader(header)
		message, err := in.Peek(wire.HeaderSize + bodySize)
		if err != nil {
			return errHungUp
		}
		l.busy.Store(true)
		err = l.handle(kind, message[wire.HeaderSize:])
		l.busy.Store(false)
		if err != nil {
			return err
		}
		if kind == wire.Exit {
			return nil
		}
		_, _ = in.Discard(len(message)) // the bytes are in the buffer, so this cannot fail
	}
}

func (l *link) handle(kind wire.Kind, body []byte) error {
	if kind == wire.Got || kind == wire.GotData || kind == wire.GotAll {
		return l.got(kind, body)
	}
	if l.stopping.Load() {
		return nil
	}
	switch kind {
	case wire.Hello:
		return l.hello()
	case wire.Stdout:
		_, err := l.config.Stdout.Write(body)
		return err
	case wire.Stderr:
		_, err := l.config.Stderr.Write(body)
		return err
	case wire.WantInput:
		signal(l.wanted)
		return nil
	case wire.Notice:
		l.notice(string(body))
		return nil
	case wire.Trace:
		return l.trace(body)
	case wire.Refused:
		return refusal(body)
	case wire.Strace:
		return l.printCall(body)
	case wire.Answer:
		return l.answer(body)
	case wire.Struck:
		return l.strike(string(body))
	case wire.SwapFailed:
		l.swapFailed()
		return nil
	case wire.Heartbeat:
		l.heard.Store(true)
		return nil
	case wire.Spent:
		l.stopping.Store(true)
		l.spent <- fmt.Errorf("%w with a budget of %d instructions: %s", errBudgetUsed, l.config.Budget, body)
		return nil
	case wire.Exit:
		return l.exit(body)
	}
	return errBadMessage
}

func (l *link) hello() error {
	if l.greeted.Load() {
		return errBadMessage
	}
	l.greeted.Store(true)
	if s := l.config.session; s != nil {
		s.attach(l)
	}
	return nil
}

// signal makes a channel with room for one value ready, if it is not ready already.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (l *link) notice(text string) {
	if l.config.Notify != nil {
		l.config.Notify(text)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.notices) == maxNotices {
		l.notices = l.notices[1:]
	}
	l.notices = append(l.notices, text)
}

func (l *link) trace(records []byte) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.recorder == nil {
		return errBadMessage
	}
	return l.recorder.Add(records)
}

// got takes the paths of Config.Get, and after them those of Config.Keep.
func (l *link) got(kind wire.Kind, body []byte) error {
	defer signal(l.progress)
	var err error
	if len(l.receiver.Paths()) > 0 {
		err = l.receiver.Handle(kind, body)
	} else {
		l.mu.Lock()
		defer l.mu.Unlock()
		err = l.kept.Handle(kind, body)
	}
	if errors.Is(err, receive.ErrNonsense) {
		return errBadMessage
	}
	return err
}

func (l *link) printCall(body []byte) error {
	call, err := wire.DecodeCall(body)
	if err != nil {
		return errBadMessage
	}
	if !l.config.StraceOnly.Shows(call) {
		return nil
	}
	end := "\n"
	if t := l.config.Terminal; t != nil && !t.StderrRedirected { // it is in raw mode
		end = "\r\n"
	}
	_, err = io.WriteString(l.config.Stderr, strace.Line(call)+end)
	return err
}

func (l *link) answer(body []byte) error {
	reply, err := wire.DecodeReply(body)
	if err != nil || l.config.session == nil {
		return errBadMessage
	}
	l.config.session.deliver(reply)
	return nil
}

func (l *link) strike(what string) error {
	l.notice(what)
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.struck) == len(l.config.Faults) {
		return errBadMessage
	}
	l.struck = append(l.struck, what)
	return nil
}

func (l *link) swapFailed() {
	if l.config.SwapFaults == "" { // otherwise the failure was injected
		l.notice(fmt.Sprintf("the swap file in %s could not be written, so committed memory may not be available. %s", tempdir.Path(), swapAdvice))
	}
}

func refusal(body []byte) error {
	if len(body) == 0 {
		return errBadMessage
	}
	return &StartError{Status: int(body[0]), Reason: string(body[1:])}
}

func (l *link) exit(body []byte) error {
	if len(body) != 1 {
		return errBadMessage
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.status = int(body[0])
	return nil
}

// finish returns what the kernel has said, and ends the trace. Its error is a failure to write that.
func (l *link) finish(complete bool) (Result, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	result := Result{Status: l.status, Notices: l.notices, Struck: l.struck, Files: l.kept.Files()}
	if l.recorder == nil {
		return result, nil
	}
	err := l.recorder.Finish(l.status, complete)
	l.recorder = nil // so that a late message adds nothing
	return result, err
}

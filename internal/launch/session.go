package launch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"tidemark/abi/wire"
)

// ErrEnded is a Session's answer once its machine has stopped.
var ErrEnded = errors.New("the machine has stopped")

// A Session is a machine that runs in the background, and takes requests (request.go). It is safe for concurrent use.
type Session struct {
	config Config
	link   *link         // set when up is closed
	up     chan struct{} // closed when the kernel has sent its first message
	over   chan struct{} // closed when the machine has stopped
	result Result        // with err, set when over is closed
	err    error

	mu      sync.Mutex // guards the rest
	lastID  uint64
	pending map[uint64]*call

	copying sync.Mutex        // guards copies
	copies  map[string]string // the host's path of each program that is in the guest, by its path there
}

// A call is a request that awaits its last reply.
type call struct {
	output, errorOutput []byte
	last                wire.Reply
	done                chan struct{}
}

// Start is Run, but returns once the program has started. The machine stops when that ends, or ctx does.
func (c Config) Start(ctx context.Context, args ...string) (*Session, error) {
	s := &Session{up: make(chan struct{}), over: make(chan struct{}), pending: map[uint64]*call{}}
	c.session = s
	s.config = c
	s.copies = c.copiedPaths(args)
	go func() {
		s.result, s.err = c.Run(ctx, args...)
		close(s.over)
	}()

	// Signal 0 does nothing, and is answered when there is a program to send it to.
	if err := s.Signal(context.WithoutCancel(ctx), 0); err != nil && s.err != nil {
		return s, s.err
	}
	return s, nil
}

// Over is closed when the machine has stopped.
func (s *Session) Over() <-chan struct{} { return s.over }

// Wait returns what Run would have.
func (s *Session) Wait() (Result, error) {
	<-s.over
	return s.result, s.err
}

// Ended returns ErrEnded, with the reason. The machine must have stopped.
func (s *Session) Ended() error {
	if s.err != nil {
		return fmt.Errorf("%w: %w", ErrEnded, s.err)
	}
	return fmt.Errorf("%w: its program ended with status %d", ErrEnded, s.result.Status)
}

func (s *Session) attach(l *link) {
	s.link = l
	close(s.up)
}

// ask sends a request, and waits for all of its replies.
func (s *Session) ask(ctx context.Context, request wire.Request) (*call, error) {
	c := &call{done: make(chan struct{})}
	request.ID = s.register(c)
	defer s.forget(request.ID)
	body := request.Encode()
	if len(body) > wire.MaxRequest {
		return nil, fmt.Errorf("the path, or the arguments and variables, are over %d KiB", wire.MaxRequest>>10)
	}
	go func() { // a kernel that is stuck does not read
		select {
		case <-s.up:
			s.link.send(wire.Ask, body)
		case <-s.over:
		}
	}()

	select {
	case <-c.done:
		return c, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case <-s.over:
	}
	select {
	case <-c.done: // it came just before the end
		return c, nil
	default:
		return nil, s.Ended()
	}
}

func (s *Session) register(c *call) (id uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastID++
	s.pending[s.lastID] = c
	return s.lastID
}

func (s *Session) forget(id uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.pending, id)
}

// deliver drops a reply that nobody awaits, such as the output of a program's child after the program has ended.
func (s *Session) deliver(reply wire.Reply) {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.pending[reply.ID]
	switch {
	case c == nil:
	case reply.Part == wire.Output:
		c.output = append(c.output, reply.Data...)
	case reply.Part == wire.ErrorOutput:
		c.errorOutput = append(c.errorOutput, reply.Data...)
	default:
		c.last = reply
		c.last.Data = slices.Clone(reply.Data) // it lies in the link's buffer
		delete(s.pending, reply.ID)
		close(c.done)
	}
}

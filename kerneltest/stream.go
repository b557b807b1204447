package kerneltest

import (
	"context"
	"io"
	"regexp"
	"sync"
)

// A stream is a pipe whose writer never waits.
type stream struct {
	mu      sync.Mutex
	unread  []byte
	closed  bool
	changed chan struct{} // closed, and replaced, at each change
}

func newStream() *stream { return &stream{changed: make(chan struct{})} }

func (s *stream) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		s.unread = append(s.unread, p...)
		s.announce()
	}
	return len(p), nil
}

func (s *stream) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.announce()
}

func (s *stream) announce() {
	close(s.changed)
	s.changed = make(chan struct{})
}

// await calls take, with the lock held, until take returns true. It fails with io.EOF if nothing more can come.
func (s *stream) await(ctx context.Context, take func() bool) error {
	for {
		s.mu.Lock()
		done, closed, changed := take(), s.closed, s.changed
		s.mu.Unlock()
		if done {
			return nil
		}
		if closed {
			return io.EOF
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (s *stream) Read(p []byte) (n int, err error) {
	err = s.await(context.Background(), func() bool {
		n = copy(p, s.unread)
		s.unread = s.unread[n:]
		return n > 0
	})
	return n, err
}

// takeMatch reads up to the end of the first match.
func (s *stream) takeMatch(ctx context.Context, pattern *regexp.Regexp) (passed string, groups []string, err error) {
	err = s.await(ctx, func() bool {
		place := pattern.FindIndex(s.unread)
		if place == nil {
			return false
		}
		for _, group := range pattern.FindSubmatch(s.unread) {
			groups = append(groups, string(group))
		}
		end := place[1]
		passed = string(s.unread[:end])
		s.unread = s.unread[end:]
		return true
	})
	return passed, groups, err
}

// unreadEnd returns the end of the unread bytes, short enough for an error message.
func (s *stream) unreadEnd() string {
	const most = 2000
	s.mu.Lock()
	defer s.mu.Unlock()
	return string(s.unread[max(len(s.unread)-most, 0):])
}

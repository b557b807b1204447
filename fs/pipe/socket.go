package pipe

import (
	"strconv"

	"tidemark/abi"
	"tidemark/fs"
)

// A Socket is one of a pair of Unix stream sockets: a pipe that goes both ways. There is no other kind.
type Socket struct {
	fs.Notifier
	inbox ring
	peer  *Socket

	ended bool // nothing more will come in
}

// SocketBuffer is how many bytes can be on their way to a Socket.
const SocketBuffer = DefaultSize

// NewSocketPair returns two sockets that are connected.
func NewSocketPair(files *fs.FS, flags int) (*fs.File, *fs.File, error) {
	first, err := newSocket(files, flags)
	if err != nil {
		return nil, nil, err
	}
	second, err := newSocket(files, flags)
	if err != nil {
		first.DecRef()
		return nil, nil, err
	}
	a, b := first.Stream.(*Socket), second.Stream.(*Socket)
	a.peer = b
	b.peer = a
	return first, second, nil
}

// newSocket returns one that is its own peer.
func newSocket(files *fs.FS, flags int) (*fs.File, error) {
	inbox, err := newRing(files.Memory, SocketBuffer)
	if err != nil {
		return nil, err
	}
	s := &Socket{Notifier: files.NewNotifier(), inbox: inbox}
	s.peer = s
	f, err := files.OpenAnonymous("socket", s, flags)
	if err != nil {
		inbox.bytes.DecRef()
		return nil, err
	}
	f.Inode.Mode = abi.S_IFSOCK | 0o777
	f.Inode.SetName("socket:[" + strconv.FormatUint(f.Inode.Stat().Ino, 10) + "]")
	return f, nil
}

// Peek is Read, but leaves the bytes to be read again.
func (s *Socket) Peek(p []byte) (int, error) {
	if s.inbox.length == 0 && !s.ended {
		return 0, abi.EAGAIN
	}
	return s.inbox.peek(p)
}

func (s *Socket) Read(p []byte) (int, error) {
	if s.inbox.length == 0 && !s.ended {
		return 0, abi.EAGAIN
	}
	n, err := s.inbox.take(p)
	if n > 0 {
		s.peer.NotifyDrained()
	}
	return n, err
}

func (s *Socket) Write(p []byte) (int, error) {
	if s.peer.ended {
		return 0, abi.EPIPE
	}
	n, err := s.peer.inbox.put(p)
	if n > 0 {
		s.peer.NotifyFilled()
	}
	return n, err
}

// Unread returns how many bytes a read could take.
func (s *Socket) Unread() int { return s.inbox.length }

// Ready implements Stream.
func (s *Socket) Ready() (events uint32) {
	if s.inbox.length > 0 {
		events |= abi.POLLIN
	}
	if s.ended {
		events |= abi.POLLIN | abi.POLLRDHUP
	}
	if s.ended && s.peer.ended {
		events |= abi.POLLHUP
	}
	if s.peer.inbox.hasRoom() || s.peer.ended {
		events |= abi.POLLOUT
	}
	return events
}

// Shutdown stops the traffic one way, or both.
func (s *Socket) Shutdown(reading, writing bool) {
	s.ended = s.ended || reading
	s.peer.ended = s.peer.ended || writing
	s.Notify()
	s.peer.Notify()
}

// Close implements Stream.
func (s *Socket) Close() {
	s.Shutdown(true, true)
	s.inbox.bytes.DecRef()
}

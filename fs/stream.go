package fs

import (
	"tidemark/abi"
	"tidemark/sched"
)

// A Stream is an open file that has no offset, such as a pipe or a terminal.
type Stream interface {
	Read(p []byte) (int, error)
	Write(p []byte) (int, error)
	// Ready returns the abi.POLL events that hold now.
	Ready() uint32
	// Changes returns the Notifier for changes to Ready, or nil if Ready never changes.
	Changes() *Notifier
	Close()
}

// A Notifier tells waiters that a stream's readiness may have changed.
type Notifier struct {
	Waiters sched.WaitQueue
	fs      *FS

	// For edge-triggered epoll: how often bytes have arrived, how often room was made, and how often anything else changed.
	filled, drained, other uint64
}

// NewNotifier returns the Notifier for a new stream.
func (fs *FS) NewNotifier() Notifier { return Notifier{fs: fs} }

// Notify wakes the waiters after a change that is neither of the next two, such as a close.
func (n *Notifier) Notify() {
	n.other++
	n.wake()
}

// NotifyFilled wakes them after bytes have arrived.
func (n *Notifier) NotifyFilled() {
	n.filled++
	n.wake()
}

// NotifyDrained wakes them after room has been made.
func (n *Notifier) NotifyDrained() {
	n.drained++
	n.wake()
}

func (n *Notifier) wake() {
	n.Waiters.WakeAll()
	n.fs.Pollers.WakeAll()
}

// Edges counts the changes that matter to a thread that waits for the given abi.POLL events.
func (n *Notifier) Edges(events uint32) uint64 {
	count := n.other
	if events&(abi.POLLIN|abi.POLLRDNORM) != 0 {
		count += n.filled
	}
	if events&(abi.POLLOUT|abi.POLLWRNORM) != 0 {
		count += n.drained
	}
	return count
}

// Changes returns n, so that a stream gets this method by embedding a Notifier.
func (n *Notifier) Changes() *Notifier { return n }

// OpenAnonymous opens a stream that has no name, and cannot be opened again.
func (fs *FS) OpenAnonymous(kind string, s Stream, flags int) (*File, error) {
	n := fs.NewSpecial(0o600, Special{Open: func(int) (Stream, error) { return s, nil }})
	f, err := n.SetName("anon_inode:[" + kind + "]").Open(flags | abi.O_RDWR)
	n.special.Open = func(int) (Stream, error) { return nil, abi.ENXIO }
	return f, err
}

// Ready returns the abi.POLL events that hold for f now.
func (f *File) Ready() uint32 {
	ready := uint32(abi.POLLIN | abi.POLLOUT)
	if f.Stream != nil {
		ready = f.Stream.Ready()
	}
	if ready&abi.POLLIN != 0 {
		ready |= abi.POLLRDNORM
	}
	if ready&abi.POLLOUT != 0 {
		ready |= abi.POLLWRNORM
	}
	return ready
}

// Unread returns how many bytes are waiting in f, if it is a pipe, a socket or a terminal, and otherwise -1.
func (f *File) Unread() int {
	if s, ok := f.Stream.(interface{ Unread() int }); ok {
		return s.Unread()
	}
	return -1
}

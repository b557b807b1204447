// Package pipe has pipes, FIFOs and socket pairs. Each is a ring buffer of bytes (ring.go) that one
// process writes and another reads. Linux has these in fs/pipe.c and net/unix, and xv6 has it in pipe.c.
//
// See OSTEP chapter 5, "Process API".
package pipe

import (
	"strconv"

	"tidemark/abi"
	"tidemark/fs"
)

// A pipe is a ring buffer, and a count of the open files at each end.
type pipe struct {
	fs.Notifier
	ring
	readers, writers         int // now
	readersEver, writersEver int
}

// An End is one open file of a pipe, for reading or for writing.
type End struct {
	*pipe
	inode *fs.Inode
	flags int

	// A FIFO may be opened while its other end is not open. It stays alone until the other end is next opened.
	openedAlone bool
	othersThen  int
}

// New returns the two ends of a new pipe.
func New(files *fs.FS, flags int) (r, w *fs.File, err error) {
	n := files.NewInode(abi.S_IFIFO | 0o600)
	n.SetName("pipe:[" + strconv.FormatUint(n.Stat().Ino, 10) + "]")
	r, err = n.Open(abi.O_RDONLY | flags)
	if err != nil {
		return nil, nil, err
	}
	w, err = n.Open(abi.O_WRONLY | flags)
	if err != nil {
		r.DecRef()
		return nil, nil, err
	}
	return r, w, nil
}

// Open opens a pipe or a FIFO. It is the function for fs.FS.OpenPipe.
func Open(files *fs.FS, n *fs.Inode, flags int) (fs.Stream, error) {
	if flags&abi.O_ACCMODE == abi.O_ACCMODE {
		return nil, abi.EINVAL
	}
	p, isOpen := n.Pipe.(*pipe)
	hasReader := fs.Reads(flags) || isOpen && p.readers > 0
	if !hasReader && flags&abi.O_NONBLOCK != 0 {
		return nil, abi.ENXIO
	}
	if !isOpen {
		ring, err := newRing(files.Memory, DefaultSize)
		if err != nil {
			return nil, abi.ENFILE
		}
		p = &pipe{Notifier: files.NewNotifier(), ring: ring}
		n.Pipe = p
	}
	e := &End{pipe: p, inode: n, flags: flags}
	if fs.Reads(flags) {
		e.readers++
		e.readersEver++
	}
	if fs.Writes(flags) {
		e.writers++
		e.writersEver++
	}
	e.openedAlone = n.WasLinked() && (e.readers == 0 || e.writers == 0)
	e.othersThen = e.othersEver()
	e.Notify()
	return e, nil
}

// othersEver returns how often the other end has been opened.
func (e *End) othersEver() int {
	if fs.Reads(e.flags) {
		return e.writersEver
	}
	return e.readersEver
}

// AwaitsPartner reports whether e belongs to a FIFO whose other end has yet to be opened.
func (e *End) AwaitsPartner() bool { return e.openedAlone && e.othersThen == e.othersEver() }

// ReaderMustWait reports whether p is empty, and someone may yet write to it.
func (p *pipe) ReaderMustWait() bool { return p.length == 0 && p.writers > 0 }

func (e *End) Read(p []byte) (int, error) {
	if e.ReaderMustWait() {
		return 0, abi.EAGAIN
	}
	wasFull := !e.hasRoom()
	n, err := e.take(p)
	if n > 0 && wasFull {
		e.NotifyDrained()
	}
	return n, err
}

func (e *End) Write(p []byte) (int, error) {
	if e.readers == 0 {
		return 0, abi.EPIPE
	}
	n, err := e.put(p)
	if n > 0 {
		e.NotifyFilled()
	}
	return n, err
}

// Unread returns how many bytes a read could take.
func (e *End) Unread() int { return e.length }

func (e *End) Ready() (events uint32) {
	if fs.Reads(e.flags) && e.length > 0 {
		events |= abi.POLLIN
	}
	if fs.Reads(e.flags) && e.writers == 0 && !e.AwaitsPartner() {
		events |= abi.POLLHUP
	}
	if fs.Writes(e.flags) && e.hasRoom() {
		events |= abi.POLLOUT
	}
	if fs.Writes(e.flags) && e.readers == 0 {
		events |= abi.POLLERR
	}
	return events
}

func (e *End) Close() {
	if fs.Reads(e.flags) {
		e.readers--
	}
	if fs.Writes(e.flags) {
		e.writers--
	}
	if e.readers == 0 && e.writers == 0 {
		e.bytes.DecRef()
		e.inode.Pipe = nil
	}
	e.Notify()
}

package fs

import (
	"strconv"

	"tidemark/abi"
)

// A pipe is a ring, and a count of those who have each end open.
type pipe struct {
	Notifier
	ring
	readers, writers         int // now
	readersEver, writersEver int
}

// A pipeEnd is one opening of a pipe.
type pipeEnd struct {
	*pipe
	node  *Node
	flags int

	// A FIFO may be opened with nobody at the other end. It is alone until that end has been opened again.
	openedAlone bool
	othersThen  int
}

// NewPipe returns the two ends of a new pipe.
func (fs *FS) NewPipe(flags int) (r, w *File, err error) {
	n := fs.NewNode(abi.S_IFIFO | 0o600)
	n.name = "pipe:[" + strconv.FormatUint(n.ino, 10) + "]"
	r, err = n.Open(abi.O_RDONLY | flags)
	if err != nil {
		return nil, nil, err
	}
	w, err = n.Open(abi.O_WRONLY | flags)
	if err != nil {
		r.Release()
		return nil, nil, err
	}
	return r, w, nil
}

func (n *Node) openPipe(flags int) (Stream, error) {
	if flags&abi.O_ACCMODE == abi.O_ACCMODE {
		return nil, abi.EINVAL
	}
	hasReader := reads(flags) || n.pipe != nil && n.pipe.readers > 0
	if !hasReader && flags&abi.O_NONBLOCK != 0 {
		return nil, abi.ENXIO
	}
	if n.pipe == nil {
		ring, err := n.fs.newRing(PipeSize)
		if err != nil {
			return nil, abi.ENFILE
		}
		n.pipe = &pipe{Notifier: Notifier{fs: n.fs}, ring: ring}
	}
	e := &pipeEnd{pipe: n.pipe, node: n, flags: flags}
	if reads(flags) {
		e.readers++
		e.readersEver++
	}
	if writes(flags) {
		e.writers++
		e.writersEver++
	}
	isFIFO := n.parent != nil
	e.openedAlone = isFIFO && (e.readers == 0 || e.writers == 0)
	e.othersThen = e.othersEver()
	e.notify()
	return e, nil
}

// othersEver returns how often the other end has been opened.
func (e *pipeEnd) othersEver() int {
	if reads(e.flags) {
		return e.writersEver
	}
	return e.readersEver
}

func (e *pipeEnd) awaitsPartner() bool { return e.openedAlone && e.othersThen == e.othersEver() }

// AwaitsPartner reports whether f is a FIFO whose other end has yet to be opened.
func (f *File) AwaitsPartner() bool {
	e, ok := f.Stream.(*pipeEnd)
	return ok && e.awaitsPartner()
}

// awaitsBytes reports whether p is empty, and someone may yet write to it.
func (p *pipe) awaitsBytes() bool { return p.length == 0 && p.writers > 0 }

func (e *pipeEnd) Read(p []byte) (int, error) {
	if e.awaitsBytes() {
		return 0, abi.EAGAIN
	}
	wasFull := !e.hasRoom()
	n, err := e.take(p)
	if n > 0 && wasFull {
		e.notifyDrained()
	}
	return n, err
}

func (e *pipeEnd) Write(p []byte) (int, error) {
	if e.readers == 0 {
		return 0, abi.EPIPE
	}
	n, err := e.put(p)
	if n > 0 {
		e.notifyFilled()
	}
	return n, err
}

// Unread returns how many bytes a read could take.
func (e *pipeEnd) Unread() int { return e.length }

func (e *pipeEnd) Ready() (events uint32) {
	if reads(e.flags) && e.length > 0 {
		events |= abi.POLLIN
	}
	if reads(e.flags) && e.writers == 0 && !e.awaitsPartner() {
		events |= abi.POLLHUP
	}
	if writes(e.flags) && e.hasRoom() {
		events |= abi.POLLOUT
	}
	if writes(e.flags) && e.readers == 0 {
		events |= abi.POLLERR
	}
	return events
}

func (e *pipeEnd) Close() {
	if reads(e.flags) {
		e.readers--
	}
	if writes(e.flags) {
		e.writers--
	}
	if e.readers == 0 && e.writers == 0 {
		e.bytes.Release()
		e.node.pipe = nil
	}
	e.notify()
}

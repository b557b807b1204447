package fs

import (
	"strconv"

	"tidemark/abi"
	"tidemark/mm"
)

// PipeSize is how many bytes a pipe holds.
const PipeSize = 64 << 10

// A pipe is a ring of bytes. It is charged in full when made, so a write never lacks memory.
//
//	| ...the rest |     room     | the oldest bytes... |
//	                             ^ start
type pipe struct {
	Notifier
	ring                     *mm.Object
	start, length            int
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
		ring, err := n.fs.mem.NewObject(PipeSize)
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

func (e *pipeEnd) Read(p []byte) (int, error) {
	if e.length == 0 && e.writers > 0 {
		return 0, abi.EAGAIN
	}
	n, err := e.around(p[:min(len(p), e.length)], e.start, (*mm.Object).ReadAt)
	e.start = (e.start + n) % PipeSize
	e.length -= n
	if e.length == 0 {
		e.start = 0 // so that a light traffic touches one page
	}
	if n > 0 {
		e.notify()
	}
	return n, err
}

func (e *pipeEnd) Write(p []byte) (int, error) {
	room := PipeSize - e.length
	switch {
	case e.readers == 0:
		return 0, abi.EPIPE
	case room == 0, len(p) <= abi.PIPE_BUF && len(p) > room: // a small write is never split
		return 0, abi.EAGAIN
	}
	end := (e.start + e.length) % PipeSize
	n, err := e.around(p[:min(len(p), room)], end, (*mm.Object).WriteAt)
	e.length += n
	e.notify()
	return n, err
}

// around copies p to or from the ring at offset, in two pieces if it wraps.
func (e *pipeEnd) around(p []byte, offset int, move func(*mm.Object, []byte, uint64) (int, error)) (int, error) {
	n, err := move(e.ring, p[:min(len(p), PipeSize-offset)], uint64(offset))
	if err != nil || n == len(p) {
		return n, err
	}
	more, err := move(e.ring, p[n:], 0)
	return n + more, err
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
	if writes(e.flags) && PipeSize-e.length >= abi.PIPE_BUF {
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
		e.ring.Release()
		e.node.pipe = nil
	}
	e.notify()
}

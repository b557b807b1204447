package pipe

import "tidemark/mm"

// A fast path for pipes, which makes one copy instead of two: see mm/fastcopy.go. Each function
// moves what it easily can, perhaps nothing, and leaves waiting and every error to Read and Write.

// ReadDirect is Read, into a program's memory. It stops where the ring buffer wraps.
func (e *End) ReadDirect(to mm.Buffer) int {
	wasFull := !e.hasRoom()
	n := e.bytes.ReadTo(to.Part(0, min(e.length, e.size-e.start)), uint64(e.start))
	e.drop(n)
	if n > 0 && wasFull {
		e.NotifyDrained()
	}
	return n
}

// WriteDirect is Write, from a program's memory. It stops where the ring buffer wraps.
func (e *End) WriteDirect(from mm.Buffer) int {
	if e.readers == 0 {
		return 0
	}
	end := (e.start + e.length) % e.size
	n := e.bytes.WriteFrom(from.Part(0, min(e.room(), e.size-end)), uint64(end))
	e.length += n
	if n > 0 {
		e.NotifyFilled()
	}
	return n
}

// ReadMessage is ReadDirect, but moves nothing if the pipe's bytes wrap around the ring buffer.
func (e *End) ReadMessage(to mm.Buffer) int {
	if e.start+e.length > e.size {
		return 0
	}
	return e.ReadDirect(to)
}

// WriteMessage is WriteDirect, but moves nothing unless all of it fits before the end of the ring buffer.
func (e *End) WriteMessage(from mm.Buffer) int {
	if e.start+e.length+from.Size > e.size {
		return 0
	}
	return e.WriteDirect(from)
}

// WriterMustWait reports whether the pipe has a reader, and no room at all.
func (e *End) WriterMustWait() bool { return e.readers > 0 && e.room() == 0 }

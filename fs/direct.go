package fs

import (
	"tidemark/abi"
	"tidemark/mm"
)

// Reads and writes of pipes, and large ones of files, try these first: see mm/direct.go. Each moves
// what it easily can, perhaps nothing, and leaves waiting and every error to Read and Write.

// ReadDirect is Read, into a program's memory.
func (f *File) ReadDirect(to mm.Buffer, offset *int64) int {
	if e, isPipe := f.Stream.(*pipeEnd); isPipe {
		return e.readDirect(to)
	}
	if f.Node.data == nil {
		return 0
	}
	n := f.Node.data.ReadTo(to, uint64(*offset))
	*offset += int64(n)
	return n
}

// WriteDirect is Write, from a program's memory, with no limit on the file's size.
func (f *File) WriteDirect(from mm.Buffer, offset *int64) int {
	if e, isPipe := f.Stream.(*pipeEnd); isPipe {
		return e.writeDirect(from)
	}
	if f.Node.data == nil || f.Flags&abi.O_APPEND != 0 {
		return 0
	}
	n := f.Node.data.WriteFrom(from, uint64(*offset))
	if n > 0 {
		*offset += int64(n)
		f.Node.modify()
	}
	return n
}

// readDirect stops where the ring wraps, as does writeDirect.
func (e *pipeEnd) readDirect(to mm.Buffer) int {
	wasFull := !e.hasRoom()
	n := e.bytes.ReadTo(to.Part(0, min(e.length, e.size-e.start)), uint64(e.start))
	e.drop(n)
	if n > 0 && wasFull {
		e.notifyDrained()
	}
	return n
}

func (e *pipeEnd) writeDirect(from mm.Buffer) int {
	if e.readers == 0 {
		return 0
	}
	end := (e.start + e.length) % e.size
	n := e.bytes.WriteFrom(from.Part(0, min(e.room(), e.size-end)), uint64(end))
	e.length += n
	if n > 0 {
		e.notifyFilled()
	}
	return n
}

// ReadMessage is ReadDirect for the pipe f, but moves nothing if its bytes wrap round the ring.
func (f *File) ReadMessage(to mm.Buffer) int {
	e := f.Stream.(*pipeEnd)
	if e.start+e.length > e.size {
		return 0
	}
	return e.readDirect(to)
}

// WriteMessage is WriteDirect for the pipe f, but moves nothing unless all of it fits before the ring's end.
func (f *File) WriteMessage(from mm.Buffer) int {
	e := f.Stream.(*pipeEnd)
	if e.start+e.length+from.Size > e.size {
		return 0
	}
	return e.writeDirect(from)
}

// IsFullPipe reports whether f is a pipe that has a reader, and no room at all.
func (f *File) IsFullPipe() bool {
	e, isPipe := f.Stream.(*pipeEnd)
	return isPipe && e.readers > 0 && e.room() == 0
}

// IsPipe reports whether f is an end of a pipe.
func (f *File) IsPipe() bool {
	_, isPipe := f.Stream.(*pipeEnd)
	return isPipe
}

// IsEmptyPipe reports whether f is a pipe that has a writer, and nothing in it.
func (f *File) IsEmptyPipe() bool {
	e, isPipe := f.Stream.(*pipeEnd)
	return isPipe && e.awaitsBytes()
}

package fs

import (
	"tidemark/abi"
	"tidemark/mm"
)

// MaxPipeSize is the most that a pipe can be made to hold.
const MaxPipeSize = 1 << 20

// PipeSize returns how many bytes the pipe f holds. It fails with EBADF if f is no pipe.
func (f *File) PipeSize() (int, error) {
	if e, ok := f.Stream.(*pipeEnd); ok {
		return e.size, nil
	}
	if f.Stream != nil && f.Node.Is(abi.S_IFIFO) { // one of the launcher's streams
		return PipeSize, nil
	}
	return 0, abi.EBADF
}

// SetPipeSize makes the pipe f hold at least size bytes, and returns how many. buf is for carrying those that it has.
func (f *File) SetPipeSize(size uint32, buf []byte) (int, error) {
	e, ok := f.Stream.(*pipeEnd)
	switch {
	case !ok:
		return 0, abi.EBADF
	case size > 1<<31:
		return 0, abi.EINVAL
	case size > MaxPipeSize:
		return 0, abi.EPERM
	}
	rounded := mm.PageSize
	for rounded < int(size) {
		rounded *= 2
	}
	if rounded < e.length {
		return 0, abi.EBUSY
	}
	resized, err := e.fs.newRing(rounded)
	if err != nil {
		return 0, err
	}
	if err := e.copyTo(&resized, buf); err != nil {
		resized.bytes.Release()
		return 0, abi.ENOMEM
	}
	e.bytes.Release()
	e.ring = resized
	e.notifyDrained()
	return rounded, nil
}

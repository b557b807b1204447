package pipe

import (
	"tidemark/abi"
	"tidemark/mm"
)

// MaxSize is the most that a pipe can be made to hold.
const MaxSize = 1 << 20

// Size returns how many bytes the pipe can hold.
func (e *End) Size() int { return e.size }

// Resize makes the pipe hold at least size bytes, and returns how many. buf is a scratch buffer for the bytes that it has now.
func (e *End) Resize(mem *mm.Memory, size uint32, buf []byte) (int, error) {
	switch {
	case size > 1<<31:
		return 0, abi.EINVAL
	case size > MaxSize:
		return 0, abi.EPERM
	}
	rounded := mm.PageSize
	for rounded < int(size) {
		rounded *= 2
	}
	if rounded < e.length {
		return 0, abi.EBUSY
	}
	resized, err := newRing(mem, rounded)
	if err != nil {
		return 0, err
	}
	if err := e.copyTo(&resized, buf); err != nil {
		resized.bytes.DecRef()
		return 0, abi.ENOMEM
	}
	e.bytes.DecRef()
	e.ring = resized
	e.NotifyDrained()
	return rounded, nil
}

package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/sched"
)

// Large transfers skip Kernel.Scratch where they can: see fs/direct.go.

// isLarge leaves out the writes that a pipe must never split.
func isLarge(size int64) bool { return size > abi.PIPE_BUF }

// direct moves some of the size bytes at addr, or none, and returns how many. size must be large.
func (x *transfer) direct(addr mm.Addr, size int64) int64 {
	p := x.t.Process
	buffer := mm.Buffer{Space: p.Space, Addr: addr, Size: int(min(size, int64(len(x.t.Kernel.Scratch))))}
	if x.way == reading {
		return int64(x.file.ReadDirect(buffer, x.offset))
	}
	if p.Limit(abi.RLIMIT_FSIZE) != abi.RLIM_INFINITY {
		return 0
	}
	return int64(x.file.WriteDirect(buffer, x.offset))
}

// writeDirect goes on for as long as direct does, and waits for room in a pipe.
func (x *transfer) writeDirect(addr mm.Addr, size int64) (total int64, err error) {
	for isLarge(size-total) && err == nil {
		n := x.direct(addr+mm.Addr(total), size-total)
		total += n
		switch {
		case n == 0 && x.mayWait && x.file.IsFullPipe():
			err = waitFor(x.t, x.file, sched.Forever)
		case n == 0:
			return total, nil
		case total < size && !x.t.Pause():
			err = abi.EINTR
		}
	}
	return total, err
}

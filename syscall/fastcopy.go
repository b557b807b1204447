package syscall

import (
	"tidemark/abi"
	"tidemark/fs/pipe"
	"tidemark/mm"
	"tidemark/sched"
)

// A fast path. Large transfers, and small ones through a pipe, skip Kernel.Scratch where they can: see mm/fastcopy.go.

// isLarge reports whether size is above PIPE_BUF. A smaller write to a pipe must never be split.
func isLarge(size int64) bool { return size > abi.PIPE_BUF }

// direct moves some of the size bytes at addr, or none, and returns how many. size must be large.
func (x *transfer) direct(addr mm.Addr, size int64) int64 {
	p := x.t.Process
	buffer := mm.Buffer{AddressSpace: p.AddressSpace, Addr: addr, Size: int(size)}
	end, isPipe := x.file.Stream.(*pipe.End)
	switch {
	case isPipe && x.way == reading:
		return int64(end.ReadDirect(buffer))
	case isPipe:
		return int64(end.WriteDirect(buffer))
	case x.way == reading:
		return int64(x.file.ReadDirect(buffer, x.offset))
	case p.Limit(abi.RLIMIT_FSIZE) != abi.RLIM_INFINITY:
		return 0
	}
	return int64(x.file.WriteDirect(buffer, x.offset))
}

// writeDirect repeats direct for as long as that makes progress, and waits for room in a pipe.
func (x *transfer) writeDirect(addr mm.Addr, size int64) (total int64, err error) {
	end, isPipe := x.file.Stream.(*pipe.End)
	for isLarge(size-total) && err == nil {
		room, prefetchErr := x.prefetchFile(int(min(size-total, int64(len(x.t.Kernel.Scratch)))))
		if prefetchErr != nil || !isLarge(int64(room)) {
			return total, prefetchErr
		}
		n := x.direct(addr+mm.Addr(total), int64(room))
		total += n
		switch {
		case n == 0 && x.mayWait && isPipe && end.WriterMustWait():
			err = waitFor(x.t, x.file, sched.Forever)
		case n == 0:
			return total, nil
		case total < size && !x.preemptionPoint():
			err = abi.EINTR
		}
	}
	return total, err
}

// message is for a small transfer through a pipe, which must never be split. So it moves all
// that there is to move, or else nothing. A read of any size first waits here for some bytes.
func (x *transfer) message(end *pipe.End, addr mm.Addr, size uint64) (int64, error) {
	for x.way == reading && end.ReaderMustWait() {
		if !x.mayWait {
			return 0, abi.EAGAIN
		}
		if err := waitFor(x.t, x.file, sched.Forever); err != nil {
			return 0, err
		}
	}
	if addr.PageOffset()+size > mm.PageSize { // the second page might need a fault
		return 0, nil
	}
	buffer := mm.Buffer{AddressSpace: x.t.Process.AddressSpace, Addr: addr, Size: int(size)}
	if x.way == reading {
		return int64(end.ReadMessage(buffer)), nil
	}
	return int64(end.WriteMessage(buffer)), nil
}

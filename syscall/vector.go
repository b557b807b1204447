package syscall

import (
	"math"
	"unsafe"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

// The system calls that read into, or write from, several pieces of memory.

func readv(t *thread, a *args) (int64, error)    { return vectored(t, a, reading) }
func writev(t *thread, a *args) (int64, error)   { return vectored(t, a, writing) }
func preadv(t *thread, a *args) (int64, error)   { return vectoredAt(t, a, reading) }
func pwritev(t *thread, a *args) (int64, error)  { return vectoredAt(t, a, writing) }
func preadv2(t *thread, a *args) (int64, error)  { return flagged(t, a, reading) }
func pwritev2(t *thread, a *args) (int64, error) { return flagged(t, a, writing) }

func vectored(t *thread, a *args, way direction) (int64, error) {
	fd, vector, pieces := a[0], a[1].Addr(), uint64(a[2])
	x, err := begin(t, fd, way)
	if err != nil {
		return 0, err
	}
	defer x.end()
	return x.moveVector(vector, pieces)
}

func vectoredAt(t *thread, a *args, way direction) (int64, error) {
	fd, vector, pieces, offset := a[0], a[1].Addr(), uint64(a[2]), int64(a[3])
	x, err := beginAt(t, fd, way, offset)
	if err != nil {
		return 0, err
	}
	defer x.end()
	return x.moveVector(vector, pieces)
}

func flagged(t *thread, a *args, way direction) (int64, error) {
	offset, flags := int64(a[3]), a[5].Int()
	if flags&^(abi.RWF_HIPRI|abi.RWF_DSYNC|abi.RWF_SYNC) != 0 {
		return 0, abi.EOPNOTSUPP
	}
	move := vectoredAt
	if offset == -1 {
		move = vectored
	}
	n, err := move(t, a, way)
	if n > 0 && way == writing && flags&(abi.RWF_DSYNC|abi.RWF_SYNC) != 0 {
		if err := syncFile(t, a[0], false); err == abi.EIO {
			return 0, err
		}
	}
	return n, err
}

// moveVector is move, for each piece of a vector in turn.
func (x *transfer) moveVector(vector mm.Addr, pieces uint64) (int64, error) {
	t, way := x.t, x.way
	size, err := vectorSize(t, vector, pieces)
	if err != nil {
		return 0, err
	}
	if way == writing && !x.excludesWriters && size > 0 && size <= abi.PIPE_BUF { // a small write to a pipe must not be split
		if err := x.prefetchVector(vector, pieces); err != nil {
			return 0, err
		}
		if err := x.awaitRoom(); err != nil {
			return 0, restartable(err)
		}
		x.isAtomic = true
	}

	var total int64
	for i := range pieces {
		piece, err := loadPiece(t, vector, i)
		if err != nil {
			return partial(total, err)
		}
		n, err := x.move(mm.Addr(piece.Base), piece.Len)
		total += n
		if err != nil || uint64(n) < piece.Len {
			return partial(total, err)
		}
		if x.peeks && total > 0 { // the next piece would get the same bytes again
			break
		}
		if way == reading && total > 0 && !x.waitsForAll {
			x.mayWait = false
		}
	}
	return total, nil
}

func loadPiece(t *thread, vector mm.Addr, i uint64) (abi.Iovec, error) {
	return proc.Load[abi.Iovec](t, vector+mm.Addr(i)*mm.Addr(unsafe.Sizeof(abi.Iovec{})))
}

// vectorSize checks a vector, and adds up its pieces.
func vectorSize(t *thread, vector mm.Addr, pieces uint64) (size uint64, err error) {
	if pieces > abi.IOV_MAX {
		return 0, abi.EINVAL
	}
	for i := range pieces {
		piece, err := loadPiece(t, vector, i)
		if err != nil {
			return 0, err
		}
		if piece.Len > math.MaxInt64 {
			return 0, abi.EINVAL
		}
		size += min(piece.Len, maxTransfer)
	}
	return size, nil
}

// awaitRoom waits until a write of PIPE_BUF bytes would not block.
func (x *transfer) awaitRoom() error {
	for x.file.Ready()&(abi.POLLOUT|abi.POLLERR) == 0 {
		if !x.mayWait {
			return abi.EAGAIN
		}
		if err := waitFor(x.t, x.file, sched.Forever); err != nil {
			return err
		}
	}
	return nil
}

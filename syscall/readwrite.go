package syscall

import (
	"math"
	"unsafe"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

// The calls that read and write. transfer.go moves the bytes.

func read(t *thread, a *args) (int64, error)   { return plain(t, a, reading) }
func write(t *thread, a *args) (int64, error)  { return plain(t, a, writing) }
func pread(t *thread, a *args) (int64, error)  { return positioned(t, a, reading) }
func pwrite(t *thread, a *args) (int64, error) { return positioned(t, a, writing) }
func readv(t *thread, a *args) (int64, error)  { return vectored(t, a, reading) }
func writev(t *thread, a *args) (int64, error) { return vectored(t, a, writing) }

func plain(t *thread, a *args, way direction) (int64, error) {
	fd, buf, size := a[0], a[1].Addr(), uint64(a[2])
	x, err := begin(t, fd, way)
	if err != nil {
		return 0, err
	}
	defer x.end()
	return x.move(buf, size)
}

func positioned(t *thread, a *args, way direction) (int64, error) {
	fd, buf, size, offset := a[0], a[1].Addr(), uint64(a[2]), int64(a[3])
	if offset < 0 || offset > math.MaxInt64-int64(min(size, maxTransfer)) {
		return 0, abi.EINVAL
	}
	if f, err := file(t, fd); err == nil && !f.Seekable() {
		return 0, abi.ESPIPE
	}
	x, err := begin(t, fd, way)
	if err != nil {
		return 0, err
	}
	defer x.end()
	x.offset = &offset
	return x.move(buf, size)
}

func vectored(t *thread, a *args, way direction) (int64, error) {
	fd, vector, pieces := a[0], a[1].Addr(), uint64(a[2])
	x, err := begin(t, fd, way)
	if err != nil {
		return 0, err
	}
	defer x.end()
	size, err := vectorSize(t, vector, pieces)
	if err != nil {
		return 0, err
	}
	if way == writing && size > 0 && size <= abi.PIPE_BUF { // a small write to a pipe must not be split
		if err := x.awaitRoom(); err != nil {
			return 0, restartable(err)
		}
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
		if way == reading && total > 0 {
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

// awaitRoom waits until a write of PIPE_BUF bytes would not.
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

func lseek(t *thread, a *args) (int64, error) {
	fd, offset, whence := a[0], int64(a[1]), a[2].Int()
	f, err := file(t, fd)
	if err != nil {
		return 0, err
	}
	return f.SetOffset(offset, whence)
}

package syscall

import (
	"math"

	"tidemark/abi"
	"tidemark/proc"
)

// The system calls that read and write. transfer.go moves the bytes.

func read(t *thread, a *args) (int64, error)   { return plain(t, a, reading) }
func write(t *thread, a *args) (int64, error)  { return plain(t, a, writing) }
func pread(t *thread, a *args) (int64, error)  { return positioned(t, a, reading) }
func pwrite(t *thread, a *args) (int64, error) { return positioned(t, a, writing) }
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
	x, err := beginAt(t, fd, way, offset)
	if err != nil {
		return 0, err
	}
	defer x.end()
	if offset > math.MaxInt64-int64(min(size, maxTransfer)) {
		return 0, abi.EINVAL
	}
	return x.move(buf, size)
}

// beginAt is begin, at an offset of the transfer's own.
func beginAt(t *thread, fd proc.Arg, way direction, offset int64) (transfer, error) {
	if offset < 0 {
		return transfer{}, abi.EINVAL
	}
	if f, err := file(t, fd); err == nil && !f.Seekable() {
		return transfer{}, abi.ESPIPE
	}
	x, err := begin(t, fd, way)
	x.offset = &offset
	return x, err
}

func lseek(t *thread, a *args) (int64, error) {
	fd, offset, whence := a[0], int64(a[1]), a[2].Int()
	find := file
	if whence == abi.SEEK_DATA || whence == abi.SEEK_HOLE {
		find = lockedFile
	}
	f, err := find(t, fd)
	if err != nil {
		return 0, err
	}
	return f.SetOffset(offset, whence)
}

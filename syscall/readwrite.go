package syscall

import (
	"math"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

// maxTransfer is the most that one call moves, as on Linux.
const maxTransfer = 0x7ffff000

// A transfer is a read or a write in progress. It holds its file, which another thread might close.
type transfer struct {
	t       *thread
	file    *fs.File
	offset  *int64
	mayWait bool
}

func begin(t *thread, fd proc.Arg, access mm.Perm) (transfer, error) {
	f, err := t.Process.Files.Get(fd.Int())
	if err != nil || access == mm.Read && !f.CanRead() || access == mm.Write && !f.CanWrite() {
		return transfer{}, abi.EBADF
	}
	return transfer{t: t, file: f.Hold(), offset: f.Cursor(), mayWait: f.Flags&abi.O_NONBLOCK == 0}, nil
}

// partial hides an error that came after some progress. The next call will meet it again.
func partial(n int64, err error) (int64, error) {
	if n > 0 {
		return n, nil
	}
	return 0, restartable(err)
}

func (x *transfer) move(access mm.Perm, addr mm.Addr, size uint64) (int64, error) {
	if addr > mm.UserTop || size > uint64(mm.UserTop-addr) {
		return 0, abi.EFAULT
	}
	if access == mm.Read {
		return partial(x.read(addr, int64(min(size, maxTransfer))))
	}
	return partial(x.write(addr, int64(min(size, maxTransfer))))
}

func (x *transfer) read(addr mm.Addr, size int64) (total int64, err error) {
	t := x.t
	deadline := sched.Forever
	if terminal, ok := x.file.Stream.(*fs.Terminal); ok {
		if patience, limited := terminal.Patience(); limited {
			deadline = t.Kernel.Sched.Now() + patience
		}
	}
	for total < size {
		buf := t.Kernel.Scratch[:min(size-total, int64(len(t.Kernel.Scratch)))]
		buf = buf[:t.Process.Space.Writable(addr+mm.Addr(total), len(buf))]
		if len(buf) == 0 {
			return total, abi.EFAULT
		}
		n, err := x.file.Read(buf, x.offset)
		if err == abi.EAGAIN && x.mayWait && total == 0 {
			err = t.Wait(&x.file.Stream.Changes().Waiters, deadline)
			if err == nil {
				continue
			}
			if err == abi.ETIMEDOUT {
				return 0, nil
			}
		}
		copied, copyErr := t.CopyOut(addr+mm.Addr(total), buf[:n])
		total += int64(copied)
		if copyErr != nil {
			return total, copyErr
		}
		if err != nil || n < len(t.Kernel.Scratch) || !t.Pause() {
			return total, err
		}
	}
	return total, nil
}

func (x *transfer) write(addr mm.Addr, size int64) (total int64, err error) {
	t, limit := x.t, x.t.Process.Limit(abi.RLIMIT_FSIZE)
	for total < size {
		buf := t.Kernel.Scratch[:min(size-total, int64(len(t.Kernel.Scratch)))]
		n, err := t.CopyIn(addr+mm.Addr(total), buf)
		if n > 0 {
			n, err = x.file.Write(buf[:n], x.offset, limit)
		}
		total += int64(n)
		switch {
		case err == abi.EAGAIN && x.mayWait:
			err = t.Wait(&x.file.Stream.Changes().Waiters, sched.Forever)
		case err == abi.EPIPE:
			signalSelf(t, abi.SIGPIPE)
		case err == abi.EFBIG && total == 0 && uint64(*x.offset) >= limit:
			signalSelf(t, abi.SIGXFSZ)
		case err == nil && total < size && !t.Pause():
			err = abi.EINTR
		}
		if err != nil {
			return total, err
		}
	}
	return total, nil
}

func signalSelf(t *thread, sig abi.Signal) {
	_ = t.Signal(sentBy(t, sig, abi.SI_USER)) // only a real-time signal can fail
}

func read(t *thread, a *args) (int64, error)   { return plain(t, a, mm.Read) }
func write(t *thread, a *args) (int64, error)  { return plain(t, a, mm.Write) }
func pread(t *thread, a *args) (int64, error)  { return positioned(t, a, mm.Read) }
func pwrite(t *thread, a *args) (int64, error) { return positioned(t, a, mm.Write) }
func readv(t *thread, a *args) (int64, error)  { return vectored(t, a, mm.Read) }
func writev(t *thread, a *args) (int64, error) { return vectored(t, a, mm.Write) }

func plain(t *thread, a *args, access mm.Perm) (int64, error) {
	x, err := begin(t, a[0], access)
	if err != nil {
		return 0, err
	}
	defer x.file.Release()
	return x.move(access, a[1].Addr(), uint64(a[2]))
}

func positioned(t *thread, a *args, access mm.Perm) (int64, error) {
	offset := int64(a[3])
	if offset < 0 || offset > math.MaxInt64-int64(min(a[2], maxTransfer)) {
		return 0, abi.EINVAL
	}
	if f, err := file(t, a[0]); err == nil && !f.Seekable() {
		return 0, abi.ESPIPE
	}
	x, err := begin(t, a[0], access)
	if err != nil {
		return 0, err
	}
	defer x.file.Release()
	x.offset = &offset
	return x.move(access, a[1].Addr(), uint64(a[2]))
}

func vectored(t *thread, a *args, access mm.Perm) (total int64, err error) {
	x, err := begin(t, a[0], access)
	if err != nil {
		return 0, err
	}
	defer x.file.Release()
	if a[2] > abi.IOV_MAX {
		return 0, abi.EINVAL
	}
	piece := func(i proc.Arg) (abi.Iovec, error) { return proc.Load[abi.Iovec](t, (a[1] + 16*i).Addr()) }
	var size uint64
	for i := range a[2] {
		v, err := piece(i)
		if err != nil {
			return 0, err
		}
		if v.Len > math.MaxInt64 {
			return 0, abi.EINVAL
		}
		size += min(v.Len, maxTransfer)
	}
	// A small write to a pipe must not be split, so wait for room for all of it.
	for access == mm.Write && size > 0 && size <= abi.PIPE_BUF && x.file.Ready()&(abi.POLLOUT|abi.POLLERR) == 0 {
		if !x.mayWait {
			return 0, abi.EAGAIN
		}
		if err := t.Wait(&x.file.Stream.Changes().Waiters, sched.Forever); err != nil {
			return 0, restartable(err)
		}
	}
	for i := range a[2] {
		v, err := piece(i)
		var n int64
		if err == nil {
			n, err = x.move(access, mm.Addr(v.Base), v.Len)
		}
		total += n
		if uint64(n) < v.Len || err != nil {
			return partial(total, err)
		}
		x.mayWait = x.mayWait && (access == mm.Write || total == 0)
	}
	return total, nil
}

func lseek(t *thread, a *args) (int64, error) {
	f, err := file(t, a[0])
	if err != nil {
		return 0, err
	}
	return f.SetOffset(int64(a[1]), a[2].Int())
}

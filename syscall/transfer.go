package syscall

import (
	"time"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/fs/pipe"
	"tidemark/fs/tty"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

// maxTransfer is the most that one call moves, as on Linux.
const maxTransfer = 0x7ffff000

// A direction says which way a transfer goes.
type direction bool

const (
	reading direction = false
	writing direction = true
)

// A transfer is a read or a write in progress. The bytes are copied through Kernel.Scratch, unless fastcopy.go can avoid that.
// A transfer holds a reference to its file, because another thread might close the descriptor.
type transfer struct {
	t               *thread
	file            *fs.File
	way             direction
	offset          *int64
	mayWait         bool
	isAtomic        bool // it is one piece of a write that must not be split, so it may not sleep for a disk
	excludesWriters bool // it is a write to a regular file, and no other write to that file can start until it ends
	syncs           bool

	// Only a socket's calls can ask for these.
	peeks, waitsForAll, sendsNoSignal bool
}

// begin starts a transfer at the file's own offset. The caller ends it.
func begin(t *thread, fd proc.Arg, way direction) (transfer, error) {
	f, err := t.Process.Files.Get(fd.Int())
	switch {
	case err != nil, way == reading && !f.CanRead(), way == writing && !f.CanWrite():
		return transfer{}, abi.EBADF
	}
	x := transfer{t: t, file: f.IncRef(), way: way, offset: f.Offset(), mayWait: f.Flags&abi.O_NONBLOCK == 0}
	x.excludesWriters = way == writing && f.Inode.Data() != nil
	x.syncs = f.Flags&abi.O_DSYNC != 0
	for x.excludesWriters && !f.Inode.TryBeginWrite() {
		if err := t.WaitUnlessKilled(&t.Kernel.FS.Unlocked); err != nil {
			f.DecRef()
			return transfer{}, err
		}
	}
	return x, nil
}

func (x *transfer) end() {
	if x.excludesWriters {
		x.file.Inode.EndWrite()
	}
	x.file.DecRef()
}

// preemptionPoint lets other threads run between the pieces of a write, and reports whether the write should continue.
func (x *transfer) preemptionPoint() bool {
	if x.excludesWriters {
		return x.t.PreemptionPointWithoutStop()
	}
	return x.t.PreemptionPoint()
}

// written is partial for a write. It first makes the data permanent, if O_SYNC asks for that.
func (x *transfer) written(n int64, err error) (int64, error) {
	if n > 0 && x.syncs && x.file.Inode.IsOnDisk() {
		if err := x.t.LockDisk(); err != nil {
			return 0, err
		}
		defer x.t.UnlockDisk()
		if err := x.file.Inode.Sync(false); err != nil {
			return 0, err
		}
	}
	return partial(n, err)
}

// waitFor sleeps until the stream f may have changed.
func waitFor(t *thread, f *fs.File, deadline time.Duration) error {
	return t.Wait(&f.Stream.Changes().Waiters, deadline)
}

// partial hides an error that came after some bytes were moved. The next system call will get that error again.
func partial(n int64, err error) (int64, error) {
	if n > 0 {
		return n, nil
	}
	return 0, restartable(err)
}

// move moves up to size bytes between the file and the memory at addr.
func (x *transfer) move(addr mm.Addr, size uint64) (int64, error) {
	if addr > mm.UserTop || size > uint64(mm.UserTop-addr) {
		return 0, abi.EFAULT
	}
	size = min(size, maxTransfer)
	if end, isPipe := x.file.Stream.(*pipe.End); isPipe && size > 0 {
		n, err := x.message(end, addr, size) // fastcopy.go
		if n > 0 || err != nil {
			return partial(n, err)
		}
	}
	if x.way == reading {
		return partial(x.read(addr, int64(size)))
	}
	return x.written(x.write(addr, int64(size)))
}

func (x *transfer) read(addr mm.Addr, size int64) (total int64, err error) {
	t := x.t
	scratch := t.Kernel.Scratch[:]
	deadline := x.readDeadline()
	for total < size {
		at := addr + mm.Addr(total)
		room, err := x.prefetchFile(min(int(size-total), len(scratch)))
		if err != nil {
			return total, err
		}
		if isLarge(int64(room)) {
			n := x.direct(at, int64(room))
			total += n
			if n > 0 && (total == size || !t.PreemptionPoint()) {
				break
			}
			if n > 0 {
				continue
			}
		}
		if available := x.available(room); available > 0 {
			ready, err := x.prefetchBuffer(at, available, mm.Write)
			if err != nil {
				return total, err
			}
			if ready < available {
				room = ready
			}
		}
		if x.file.Unread() > 0 { // bytes cannot be put back in a stream, so take no more than the buffer can hold
			room = t.Process.AddressSpace.Writable(at, room)
			if room == 0 {
				return total, abi.EFAULT
			}
		}
		n, readErr := x.fetch(scratch[:room])
		if readErr == abi.EAGAIN && x.mayWait && (total == 0 || x.waitsForAll) {
			err := waitFor(t, x.file, deadline)
			if err == abi.ETIMEDOUT {
				return 0, nil
			}
			if err != nil {
				return total, err
			}
			continue
		}

		copied, err := t.CopyOut(at, scratch[:n])
		total += int64(copied)
		if err != nil {
			if x.file.Stream == nil {
				*x.offset -= int64(n - copied)
			}
			return total, err
		}
		mayBeMore := n == len(scratch) || n > 0 && x.waitsForAll
		if readErr != nil || !mayBeMore || x.peeks || !t.PreemptionPoint() {
			return total, readErr
		}
	}
	return total, nil
}

func (x *transfer) fetch(p []byte) (int, error) {
	if x.peeks {
		return x.file.Stream.(*pipe.Socket).Peek(p)
	}
	return x.file.Read(p, x.offset)
}

// readDeadline returns when a read gives up. Only one from a terminal ever does.
func (x *transfer) readDeadline() time.Duration {
	if terminal, ok := x.file.Stream.(*tty.Terminal); ok {
		if wait, limited := terminal.ReadTimeout(); limited {
			return x.t.Kernel.Sched.Now() + wait
		}
	}
	return sched.Forever
}

func (x *transfer) write(addr mm.Addr, size int64) (total int64, err error) {
	if isLarge(size) {
		total, err = x.writeDirect(addr, size)
	}
	if err != nil {
		return total, err
	}
	rest := addr + mm.Addr(total)
	n, err := x.writeFrom(size-total, func(p []byte, done int64) (int, error) {
		from := rest + mm.Addr(done)
		ready, err := x.prefetchBuffer(from, len(p), mm.Read)
		if err != nil {
			return 0, err
		}
		return x.t.CopyIn(from, p[:ready])
	})
	return total + n, err
}

// writeFrom writes up to size bytes. fill supplies those that come after the first done, and may be asked for them again.
func (x *transfer) writeFrom(size int64, fill func(p []byte, done int64) (int, error)) (total int64, err error) {
	t := x.t
	scratch := t.Kernel.Scratch[:]
	limit := t.Process.Limit(abi.RLIMIT_FSIZE)
	for total < size {
		room, err := x.prefetchFile(min(int(size-total), len(scratch)))
		if err != nil {
			return total, err
		}
		n, err := fill(scratch[:room], total)
		if n == 0 {
			return total, err
		}
		n, err = x.file.Write(scratch[:n], x.offset, limit)
		total += int64(n)
		switch {
		case err == abi.EAGAIN && x.mayWait:
			err = waitFor(t, x.file, sched.Forever)
		case err == mm.ErrMustWriteBack:
			err = t.MakeRoomOnDisk()
		case err == abi.EPIPE && !x.sendsNoSignal:
			signalSelf(t, abi.SIGPIPE)
		case err == abi.EFBIG && total == 0 && uint64(*x.offset) >= limit:
			signalSelf(t, abi.SIGXFSZ)
		case err == nil && total < size && !x.preemptionPoint():
			err = abi.EINTR
		}
		if err != nil {
			return total, err
		}
	}
	return total, nil
}

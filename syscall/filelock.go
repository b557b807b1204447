package syscall

import (
	"math"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

// The system calls that lock files.

func flock(t *thread, a *args) (int64, error) {
	fd, operation := a[0], a[1].Int()
	types := map[int]int{abi.LOCK_SH: abi.F_RDLCK, abi.LOCK_EX: abi.F_WRLCK, abi.LOCK_UN: abi.F_UNLCK}
	wanted, known := types[operation&^abi.LOCK_NB]
	if !known {
		return 0, abi.EINVAL
	}
	f, err := file(t, fd)
	if err != nil {
		return 0, err
	}
	l := fs.Lock{Inode: f.Inode, Last: fs.EndOfFile, Type: wanted, Flock: true, Owner: f}
	if _, blocked := l.Blocker(); blocked { // unlock first, or two processes that both upgrade a lock would deadlock
		unlock := l
		unlock.Type = abi.F_UNLCK
		_ = unlock.Set() // unlocking adds no lock, so it cannot fail
	}
	return done(setLock(t, fd, f, l, operation&abi.LOCK_NB == 0))
}

// lockBytes serves fcntl's commands for locks. The OFD ones belong to an open file, and the others to a process.
func lockBytes(t *thread, fd proc.Arg, command int, addr mm.Addr) error {
	f, err := file(t, fd)
	if err != nil {
		return err
	}
	request, err := proc.Load[abi.Flock](t, addr)
	if err != nil {
		return err
	}
	l, err := decodeLock(f, request)
	if err != nil {
		return err
	}
	l.Owner = &t.Process.Files
	l.PID = t.Process.PID
	if command >= abi.F_OFD_GETLK {
		if request.PID != 0 {
			return abi.EINVAL
		}
		l.Owner = f
		l.PID = -1
	}

	switch {
	case command == abi.F_GETLK || command == abi.F_OFD_GETLK:
		if l.Type == abi.F_UNLCK {
			return abi.EINVAL
		}
		return proc.Store(t, addr, describeBlocker(l, request))
	case l.Type == abi.F_RDLCK && !f.CanRead(), l.Type == abi.F_WRLCK && !f.CanWrite():
		return abi.EBADF
	}
	return setLock(t, fd, f, l, command == abi.F_SETLKW || command == abi.F_OFD_SETLKW)
}

func decodeLock(f *fs.File, request abi.Flock) (fs.Lock, error) {
	var base int64
	switch request.Whence {
	case abi.SEEK_SET:
	case abi.SEEK_CUR:
		base = *f.Offset()
	case abi.SEEK_END:
		base = f.Inode.Stat().Size
	default:
		return fs.Lock{}, abi.EINVAL
	}
	if request.Start > math.MaxInt64-base {
		return fs.Lock{}, abi.EOVERFLOW
	}
	l := fs.Lock{Inode: f.Inode, First: base + request.Start, Last: fs.EndOfFile, Type: int(request.Type)}
	switch {
	case l.First < 0, l.Type < abi.F_RDLCK, l.Type > abi.F_UNLCK:
		return l, abi.EINVAL
	case request.Len > 0 && request.Len-1 > math.MaxInt64-l.First:
		return l, abi.EOVERFLOW
	case request.Len > 0:
		l.Last = l.First + request.Len - 1
	case request.Len < 0 && l.First+request.Len < 0:
		return l, abi.EINVAL
	case request.Len < 0: // the range ends at Start
		l.Last = l.First - 1
		l.First += request.Len
	}
	return l, nil
}

func describeBlocker(l fs.Lock, request abi.Flock) abi.Flock {
	blocker, blocked := l.Blocker()
	if !blocked {
		request.Type = abi.F_UNLCK
		return request
	}
	answer := abi.Flock{Type: int16(blocker.Type), Whence: abi.SEEK_SET, Start: blocker.First, PID: int32(blocker.PID)}
	if blocker.Last != fs.EndOfFile {
		answer.Len = blocker.Last - blocker.First + 1
	}
	return answer
}

// setLock sets l on f, which is open as fd.
func setLock(t *thread, fd proc.Arg, f *fs.File, l fs.Lock, mayWait bool) error {
	files := &t.Process.Files
	for {
		err := l.Set()
		if err != abi.EAGAIN || !mayWait {
			return err
		}
		if l.Owner == files {
			if err := files.Await(&l); err != nil {
				return err
			}
		}
		err = t.Wait(&t.Kernel.FS.Unlocked, sched.Forever)
		_ = files.Await(nil) // that cannot fail
		if err != nil {
			return restartable(err)
		}
		if now, _ := file(t, fd); now != f { // another thread has closed it, so nothing would ever drop the lock
			return abi.EBADF
		}
	}
}

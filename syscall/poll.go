package syscall

import (
	"math"
	"time"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

// await calls look until it finds something, sleeping until some stream changes
// in between. mask, if not NULL, points to the signal mask to use meanwhile.
func await(t *thread, deadline time.Duration, mask, maskSize proc.Arg, look func() (int64, error)) (n int64, err error) {
	if mask != 0 {
		set, err := sigset(t, mask, maskSize)
		if err != nil {
			return 0, err
		}
		t.BorrowMask(set)
	}
	for n == 0 && err == nil {
		n, err = look()
		if n == 0 && err == nil {
			err = t.Wait(&t.Kernel.FS.Pollers, deadline)
		}
	}
	if err != abi.EINTR {
		t.ReturnMask()
	}
	if err == abi.ETIMEDOUT {
		err = nil
	}
	return n, err
}

func afterMillis(t *thread, ms proc.Arg) time.Duration {
	if ms.Int() < 0 {
		return sched.Forever
	}
	return t.Kernel.Sched.Now() + time.Duration(ms.Int())*time.Millisecond
}

func poll(t *thread, a *args) (int64, error) { return pollUntil(t, a, afterMillis(t, a[2]), 0) }

func ppoll(t *thread, a *args) (int64, error) {
	deadline, err := after[abi.Timespec](t, a[2])
	if err != nil {
		return 0, err
	}
	return pollUntil(t, a, deadline, a[3])
}

func pollUntil(t *thread, a *args, deadline time.Duration, mask proc.Arg) (int64, error) {
	if uint64(uint32(a[1])) > t.Process.Limit(abi.RLIMIT_NOFILE) {
		return 0, abi.EINVAL
	}
	return await(t, deadline, mask, a[4], func() (ready int64, err error) {
		for i := range mm.Addr(uint32(a[1])) {
			at := a[0].Addr() + 8*i
			entry, err := proc.Load[abi.PollFD](t, at)
			if err != nil {
				return 0, err
			}
			entry.Returned = 0
			if f, err := file(t, proc.Arg(entry.FD)); err == nil {
				entry.Returned = uint16(f.Ready()) & (entry.Events | abi.POLLERR | abi.POLLHUP)
			} else if entry.FD >= 0 {
				entry.Returned = abi.POLLNVAL
			}
			if err := proc.Store(t, at, entry); err != nil {
				return 0, err
			} else if entry.Returned != 0 {
				ready++
			}
		}
		return ready, nil
	})
}

func selectFiles(t *thread, a *args) (int64, error) {
	deadline, err := after[abi.Timeval](t, a[4])
	if err != nil {
		return 0, err
	}
	n, err := selectUntil(t, a, deadline, 0, 0)
	_ = proc.StoreOptional(t, a[4].Addr(), abi.ToTimeval(remaining(t, deadline))) // it may be read-only
	return n, err
}

func pselect(t *thread, a *args) (int64, error) {
	var mask [2]proc.Arg
	deadline, err := after[abi.Timespec](t, a[4])
	if err == nil && a[5] != 0 {
		mask, err = proc.Load[[2]proc.Arg](t, a[5].Addr())
	}
	if err != nil {
		return 0, err
	}
	n, err := selectUntil(t, a, deadline, mask[0], mask[1])
	_ = proc.StoreOptional(t, a[4].Addr(), abi.ToTimespec(remaining(t, deadline))) // it may be read-only
	return n, err
}

func selectUntil(t *thread, a *args, deadline time.Duration, mask, maskSize proc.Arg) (int64, error) {
	limit := min(a[0].Int(), fs.MaxDescriptors)
	if limit < 0 {
		return 0, abi.EINVAL
	}
	var asked, found [3][fs.MaxDescriptors / 8]byte // for reading, for writing, and exceptions
	size := (limit + 63) / 64 * 8
	for i := range asked {
		if a[1+i] != 0 {
			if _, err := t.CopyIn(a[1+i].Addr(), asked[i][:size]); err != nil {
				return 0, err
			}
		}
	}
	n, err := await(t, deadline, mask, maskSize, func() (ready int64, err error) {
		for i, events := range [...]uint32{abi.POLLIN | abi.POLLHUP | abi.POLLERR, abi.POLLOUT | abi.POLLERR, abi.POLLPRI} {
			for fd := range limit {
				if asked[i][fd/8]>>(fd%8)&1 == 0 {
					continue
				}
				if f, err := file(t, proc.Arg(fd)); err != nil {
					return 0, err
				} else if f.Ready()&events != 0 {
					found[i][fd/8] |= 1 << (fd % 8)
					ready++
				}
			}
		}
		return ready, nil
	})
	for i := range found {
		if err == nil && a[1+i] != 0 {
			_, err = t.CopyOut(a[1+i].Addr(), found[i][:size])
		}
	}
	return n, err
}

func epollCreate(t *thread, a *args) (int64, error) {
	if a[0].Int() <= 0 {
		return 0, abi.EINVAL
	}
	return with(epollCreate1, t)
}

func epollCreate1(t *thread, a *args) (int64, error) {
	if a[0].Int()&^abi.O_CLOEXEC != 0 {
		return 0, abi.EINVAL
	}
	f, err := t.Kernel.FS.NewEpoll()
	return install(t, f, err, a[0].Int())
}

func epoll(t *thread, fd proc.Arg) (*fs.File, *fs.Epoll, error) {
	f, err := file(t, fd)
	if err != nil {
		return nil, nil, err
	}
	set, ok := f.Stream.(*fs.Epoll)
	if !ok {
		return nil, nil, abi.EINVAL
	}
	return f, set, nil
}

func epollCtl(t *thread, a *args) (int64, error) {
	var event abi.EpollEvent
	target, err := file(t, a[2])
	if err == nil && a[1].Int() != abi.EPOLL_CTL_DEL {
		event, err = proc.Load[abi.EpollEvent](t, a[3].Addr())
	}
	if err != nil {
		return 0, err
	}
	_, set, err := epoll(t, a[0])
	if err != nil {
		return 0, err
	}
	return done(set.Control(a[1].Int(), a[2].Int(), target, event))
}

func epollWait(t *thread, a *args) (int64, error) { return with(epollPwait, t, a[0], a[1], a[2], a[3]) }

func epollPwait(t *thread, a *args) (int64, error) {
	const eventSize = 12
	most := int64(a[2].Int())
	if most <= 0 || most > math.MaxInt32/eventSize {
		return 0, abi.EINVAL
	}
	f, set, err := epoll(t, a[0])
	if err != nil {
		return 0, err
	}
	defer f.Hold().Release()
	return await(t, afterMillis(t, a[3]), a[4], a[5], func() (n int64, err error) {
		set.Collect(func(event abi.EpollEvent) bool {
			if n == most {
				return false
			}
			err = proc.Store(t, a[1].Addr()+mm.Addr(n*eventSize), event)
			if err == nil {
				n++
			}
			return err == nil
		})
		if n > 0 {
			err = nil
		}
		return n, err
	})
}

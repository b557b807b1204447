package syscall

import (
	"time"
	"unsafe"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

// Waiting for one of several files. select.go and epoll.go are two other ways to ask the same.

// A pollOptions says how long a system call waits, and with which signal mask.
type pollOptions struct {
	deadline       time.Duration
	mask, maskSize proc.Arg // mask, if not NULL, points to the signal mask to use meanwhile
}

// await calls look until that finds something or fails, and sleeps in between until some stream changes.
func await(t *thread, how pollOptions, look func() (int64, error)) (int64, error) {
	if how.mask != 0 {
		set, err := sigset(t, how.mask, how.maskSize)
		if err != nil {
			return 0, err
		}
		t.SetTemporaryMask(set)
	}
	for {
		n, err := look()
		if n != 0 || err != nil {
			t.RestoreMask()
			return n, err
		}
		switch t.Wait(&t.Kernel.FS.Pollers, how.deadline) {
		case abi.EINTR:
			return 0, abi.EINTR // the handler runs under the temporary mask
		case abi.ETIMEDOUT:
			t.RestoreMask()
			return 0, nil
		}
	}
}

func afterMillis(t *thread, millis int) time.Duration {
	if millis < 0 {
		return sched.Forever
	}
	return t.Kernel.Sched.Now() + time.Duration(millis)*time.Millisecond
}

func poll(t *thread, a *args) (int64, error) {
	list, n, millis := a[0].Addr(), uint32(a[1]), a[2].Int()
	return pollList(t, list, n, pollOptions{deadline: afterMillis(t, millis)})
}

func ppoll(t *thread, a *args) (int64, error) {
	list, n, timeout, mask, maskSize := a[0].Addr(), uint32(a[1]), a[2].Addr(), a[3], a[4]
	deadline, err := after[abi.Timespec](t, timeout)
	if err != nil {
		return 0, err
	}
	ready, err := pollList(t, list, n, pollOptions{deadline: deadline, mask: mask, maskSize: maskSize})
	_ = proc.StoreOptional(t, timeout, abi.ToTimespec(remaining(t, deadline))) // it may be read-only
	return ready, err
}

func pollList(t *thread, list mm.Addr, n uint32, how pollOptions) (int64, error) {
	if uint64(n) > t.Process.Limit(abi.RLIMIT_NOFILE) {
		return 0, abi.EINVAL
	}
	const entrySize = mm.Addr(unsafe.Sizeof(abi.PollFD{}))
	return await(t, how, func() (ready int64, err error) {
		for i := range mm.Addr(n) {
			at := list + i*entrySize
			entry, err := proc.Load[abi.PollFD](t, at)
			if err != nil {
				return 0, err
			}
			entry.Returned = pollOne(t, entry)
			if err := proc.Store(t, at, entry); err != nil {
				return 0, err
			}
			if entry.Returned != 0 {
				ready++
			}
		}
		return ready, nil
	})
}

func pollOne(t *thread, entry abi.PollFD) uint16 {
	if entry.FD < 0 {
		return 0
	}
	f, err := file(t, proc.Arg(entry.FD))
	if err != nil {
		return abi.POLLNVAL
	}
	return uint16(f.Ready()) & (entry.Events | abi.POLLERR | abi.POLLHUP)
}

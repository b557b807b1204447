package syscall

import (
	"math"
	"unsafe"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/fs/event"
	"tidemark/mm"
	"tidemark/proc"
)

func epollCreate(t *thread, a *args) (int64, error) {
	sizeHint := a[0].Int()
	if sizeHint <= 0 {
		return 0, abi.EINVAL
	}
	return forward(epollCreate1, t)
}

func epollCreate1(t *thread, a *args) (int64, error) {
	flags := a[0].Int()
	if flags&^abi.O_CLOEXEC != 0 {
		return 0, abi.EINVAL
	}
	f, err := event.NewEpoll(t.Kernel.FS)
	if err != nil {
		return 0, err
	}
	return install(t, f, flags)
}

func epollSet(t *thread, fd proc.Arg) (*fs.File, *event.Epoll, error) {
	f, err := file(t, fd)
	if err != nil {
		return nil, nil, err
	}
	set, ok := f.Stream.(*event.Epoll)
	if !ok {
		return nil, nil, abi.EINVAL
	}
	return f, set, nil
}

func epollCtl(t *thread, a *args) (int64, error) {
	setFD, op, fd, eventAddr := a[0], a[1].Int(), a[2], a[3].Addr()
	target, err := file(t, fd)
	if err != nil {
		return 0, err
	}
	var wanted abi.EpollEvent
	if op != abi.EPOLL_CTL_DEL {
		if _, err := t.CopyIn(eventAddr, abi.Bytes(&wanted)); err != nil {
			return 0, err
		}
	}
	_, set, err := epollSet(t, setFD)
	if err != nil {
		return 0, err
	}
	return done(set.Control(op, fd.Int(), target, wanted))
}

func epollWait(t *thread, a *args) (int64, error) {
	setFD, out, most, millis := a[0], a[1], a[2], a[3]
	return forward(epollPwait, t, setFD, out, most, millis)
}

func epollPwait(t *thread, a *args) (int64, error) {
	setFD, out, most, millis, mask, maskSize := a[0], a[1].Addr(), int64(a[2].Int()), a[3].Int(), a[4], a[5]
	const eventSize = int64(unsafe.Sizeof(abi.EpollEvent{}))
	if most <= 0 || most > math.MaxInt32/eventSize {
		return 0, abi.EINVAL
	}
	f, set, err := epollSet(t, setFD)
	if err != nil {
		return 0, err
	}
	f.IncRef() // another thread might close it while this one waits
	defer f.DecRef()

	how := pollOptions{deadline: afterMillis(t, millis), mask: mask, maskSize: maskSize}
	return await(t, how, func() (n int64, err error) {
		set.Collect(func(event abi.EpollEvent) bool {
			if n == most {
				return false
			}
			err = proc.Store(t, out+mm.Addr(n*eventSize), event)
			if err != nil {
				return false
			}
			n++
			return true
		})
		return partial(n, err)
	})
}

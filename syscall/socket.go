package syscall

import (
	"tidemark/abi"
	"tidemark/fs/pipe"
	"tidemark/mm"
	"tidemark/proc"
)

// The only sockets are Unix streams, made in pairs. They have no names, and carry only bytes.

func socket(*thread, *args) (int64, error) { return 0, abi.EAFNOSUPPORT }

func socketpair(t *thread, a *args) (int64, error) {
	domain, kind, protocol, out := a[0].Int(), a[1].Int(), a[2].Int(), a[3].Addr()
	const typeBits = 0xf
	flags := kind &^ typeBits
	switch {
	case flags&^(abi.O_CLOEXEC|abi.O_NONBLOCK) != 0:
		return 0, abi.EINVAL
	case domain != abi.AF_UNIX:
		return 0, abi.EAFNOSUPPORT
	case protocol != 0 && protocol != abi.AF_UNIX:
		return 0, abi.EPROTONOSUPPORT
	case kind&typeBits != abi.SOCK_STREAM:
		return 0, abi.ESOCKTNOSUPPORT
	}
	first, second, err := pipe.NewSocketPair(t.Kernel.FS, flags&abi.O_NONBLOCK)
	if err != nil {
		return 0, err
	}
	return done(installPair(t, first, second, flags, out))
}

func socketOf(t *thread, fd proc.Arg) (*pipe.Socket, error) {
	f, err := file(t, fd)
	if err != nil {
		return nil, err
	}
	s, ok := f.Stream.(*pipe.Socket)
	if !ok {
		return nil, abi.ENOTSOCK
	}
	return s, nil
}

func shutdown(t *thread, a *args) (int64, error) {
	fd, how := a[0], a[1].Int()
	s, err := socketOf(t, fd)
	if err != nil {
		return 0, err
	}
	if how < abi.SHUT_RD || how > abi.SHUT_RDWR {
		return 0, abi.EINVAL
	}
	s.Shutdown(how != abi.SHUT_WR, how != abi.SHUT_RD)
	return 0, nil
}

// getsockname serves getpeername too: each name is just the family.
func getsockname(t *thread, a *args) (int64, error) {
	fd, out, sizeAddr := a[0], a[1].Addr(), a[2].Addr()
	if _, err := socketOf(t, fd); err != nil {
		return 0, err
	}
	return done(storeSized(t, out, sizeAddr, uint16(abi.AF_UNIX)))
}

var socketOptions = map[int]int32{
	abi.SO_DOMAIN: abi.AF_UNIX, abi.SO_TYPE: abi.SOCK_STREAM, abi.SO_PROTOCOL: 0, abi.SO_ERROR: 0,
	abi.SO_SNDBUF: pipe.SocketBuffer, abi.SO_RCVBUF: pipe.SocketBuffer,
}

func getsockopt(t *thread, a *args) (int64, error) {
	fd, level, option, out, sizeAddr := a[0], a[1].Int(), a[2].Int(), a[3].Addr(), a[4].Addr()
	if _, err := socketOf(t, fd); err != nil {
		return 0, err
	}
	value, known := socketOptions[option]
	if level != abi.SOL_SOCKET || !known {
		return 0, abi.ENOPROTOOPT
	}
	return done(storeSized(t, out, sizeAddr, value))
}

// setsockopt treats a buffer's size as a hint, as Linux does, and ignores it.
func setsockopt(t *thread, a *args) (int64, error) {
	fd, level, option := a[0], a[1].Int(), a[2].Int()
	if _, err := socketOf(t, fd); err != nil {
		return 0, err
	}
	if level != abi.SOL_SOCKET || option != abi.SO_SNDBUF && option != abi.SO_RCVBUF {
		return 0, abi.ENOPROTOOPT
	}
	return 0, nil
}

// storeSized stores as much of value as the int at sizeAddr has room for, and then its whole size there.
func storeSized[T any](t *thread, out, sizeAddr mm.Addr, value T) error {
	room, err := proc.Load[int32](t, sizeAddr)
	if err != nil {
		return err
	}
	if room < 0 {
		return abi.EINVAL
	}
	bytes := abi.Bytes(&value)
	if _, err := t.CopyOut(out, bytes[:min(len(bytes), int(room))]); err != nil {
		return err
	}
	return proc.Store(t, sizeAddr, int32(len(bytes)))
}

package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// A socket's own ways to read and write, which take flags.

// beginOnSocket is begin, with the MSG_ flags.
func beginOnSocket(t *thread, fd proc.Arg, way direction, flags int) (transfer, error) {
	if _, err := socketOf(t, fd); err != nil {
		return transfer{}, err
	}
	if flags&abi.MSG_OOB != 0 {
		return transfer{}, abi.EOPNOTSUPP
	}
	x, err := begin(t, fd, way)
	x.mayWait = x.mayWait && flags&abi.MSG_DONTWAIT == 0
	x.peeks = way == reading && flags&abi.MSG_PEEK != 0
	x.waitsForAll = flags&abi.MSG_WAITALL != 0
	x.sendsNoSignal = flags&abi.MSG_NOSIGNAL != 0
	return x, err
}

func sendto(t *thread, a *args) (int64, error) {
	fd, buf, size, flags, name := a[0], a[1].Addr(), uint64(a[2]), a[3].Int(), a[4]
	x, err := beginOnSocket(t, fd, writing, flags)
	if err != nil {
		return 0, err
	}
	defer x.end()
	if name != 0 {
		return 0, abi.EISCONN
	}
	return x.move(buf, size)
}

func recvfrom(t *thread, a *args) (int64, error) {
	fd, buf, size, flags, name, nameSize := a[0], a[1].Addr(), uint64(a[2]), a[3].Int(), a[4], a[5].Addr()
	x, err := beginOnSocket(t, fd, reading, flags)
	if err != nil {
		return 0, err
	}
	defer x.end()
	n, err := x.move(buf, size)
	if err == nil && name != 0 {
		err = proc.Store(t, nameSize, int32(0))
	}
	return n, err
}

func sendmsg(t *thread, a *args) (int64, error) { return message(t, a, writing) }
func recvmsg(t *thread, a *args) (int64, error) { return message(t, a, reading) }

func message(t *thread, a *args, way direction) (int64, error) {
	fd, headerAddr, flags := a[0], a[1].Addr(), a[2].Int()
	x, err := beginOnSocket(t, fd, way, flags)
	if err != nil {
		return 0, err
	}
	defer x.end()
	header, err := proc.Load[abi.Msghdr](t, headerAddr)
	switch {
	case err != nil:
		return 0, err
	case header.Pieces > abi.IOV_MAX:
		return 0, abi.EMSGSIZE
	case way == writing && header.Name != 0 && header.NameLen != 0:
		return 0, abi.EISCONN
	case way == writing && header.ControlLen != 0: // such as descriptors to pass
		return 0, abi.EOPNOTSUPP
	}
	n, err := x.moveVector(mm.Addr(header.Vector), header.Pieces)
	if err != nil || way == writing {
		return n, err
	}
	header.NameLen = 0
	header.ControlLen = 0
	header.Flags = 0
	return n, proc.Store(t, headerAddr, header)
}

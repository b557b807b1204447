package launch

import (
	"net"
	"os"
	"syscall"
)

// socketPair returns the two ends of a connection: one for us, and one for a child to inherit.
func socketPair() (ours net.Conn, childs *os.File, err error) {
	near, far, err := socketFiles()
	if err != nil {
		return nil, nil, err
	}
	defer near.Close() // FileConn makes its own copy
	ours, err = net.FileConn(near)
	if err != nil {
		far.Close()
		return nil, nil, err
	}
	return ours, far, nil
}

// socketFiles blocks every fork until both ends are marked close-on-exec.
// Otherwise another machine's QEMU could inherit one, and keep it open.
func socketFiles() (near, far *os.File, err error) {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	fds, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err != nil {
		return nil, nil, err
	}
	for _, fd := range fds {
		syscall.CloseOnExec(fd)
	}
	return os.NewFile(uintptr(fds[0]), "link"), os.NewFile(uintptr(fds[1]), "link"), nil
}

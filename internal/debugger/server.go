package debugger

import (
	"fmt"
	"net"
	"time"
)

func loopback(port int) string { return fmt.Sprintf("127.0.0.1:%d", port) }

// A Server is the proxy between gdb and one machine.
type Server struct {
	Script   string // to give to gdb -x
	StubPort int    // where QEMU's stub must listen

	setup    Setup
	dir      string
	kernel   *kernel
	program  *module // nil if it is not an ELF file
	swap     swapDisk
	listener net.Listener

	status int           // of the run, once ended is closed
	ended  chan struct{} // the machine has stopped
	served chan struct{} // and gdb has been told
}

func listen(port int) (net.Listener, error) {
	return net.Listen("tcp", loopback(port))
}

func portOf(listener net.Listener) int { return listener.Addr().(*net.TCPAddr).Port }

func freePort() (int, error) {
	listener, err := listen(0) // port 0 has the system choose
	if err != nil {
		return 0, err
	}
	return portOf(listener), listener.Close()
}

// serve takes one gdb at a time. Another may attach after the first has detached.
func (s *Server) serve() {
	defer close(s.served)
	for {
		gdb, err := s.listener.Accept()
		if err != nil {
			return
		}
		qemu := s.dialStub()
		if qemu == nil {
			gdb.Close()
			return
		}
		newSession(s, gdb, qemu).serve()
	}
}

// dialStub waits for QEMU to start. It returns nil if the run ends first.
func (s *Server) dialStub() net.Conn {
	const pause = 10 * time.Millisecond
	for {
		conn, err := net.Dial("tcp", loopback(s.StubPort))
		if err == nil {
			return conn
		}
		select {
		case <-s.ended:
			return nil
		case <-time.After(pause):
		}
	}
}

// Finish must be called once, when the machine has stopped. gdb sees this as the program's exit, with this status.
func (s *Server) Finish(status int) {
	s.status = status
	close(s.ended)
	s.listener.Close()
	<-s.served
	s.swap.close()
}

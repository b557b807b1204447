package debugger

import (
	"encoding/hex"
	"fmt"
	"net"
	"strings"
	"time"
)

// A session serves one gdb. It answers some packets itself, and passes the rest to the stub.
type session struct {
	server *Server
	gdb    *peer
	stub   *stub
	kernel *kernel

	followKernel   bool            // a step may leave the program
	breakpoints    map[uint64]site // gdb's
	setByUser      map[uint64]bool // which of those the user set; nil until helpers.py says
	libraries      libraries
	stepsSinceTick int    // single steps since a timer interrupt was last allowed
	refusal        string // why memory was last refused, until helpers.py asks

	cpu    cpuNumber // the one that gdb's commands are for: that which stopped last, unless the user has chosen another
	viewed cpuNumber // the one whose registers and memory gdb is reading
	pinned bool      // the scheduler keeps threads on their CPUs

	interrupted bool      // the user has pressed Ctrl-C since the machine was resumed
	stepping    value     // the thread whose single step is in the kernel
	awaitsEnter bool      // it has not returned to user mode, and no watchpoint will report that
	landing     landing   // where it will return to, once that is known
	endNotice   string    // what happened to the thread that gdb was stepping, if it cannot go on
	dying       value     // the last thread that was shown with a fatal signal
	shown       registers // its registers, while gdb sees them in place of the CPU's
	shownOn     cpuNumber // and which CPU that is
	killedBy    uint64    // the signal that ended the first process, or 0
}

func newSession(server *Server, gdb, qemu net.Conn) *session {
	s := &session{server: server, gdb: newPeer(gdb), stub: newStub(qemu), kernel: server.kernel, breakpoints: map[uint64]site{}}
	s.kernel.stub = s.stub
	s.cpu = s.stub.cpu
	s.viewed = s.stub.cpu
	return s
}

func (s *session) serve() {
	defer s.gdb.close()
	defer s.stub.close()
	for {
		select {
		case request, open := <-s.gdb.packets:
			if !open {
				s.detach()
				return
			}
			s.gdb.send(s.answer(request))
		case <-s.server.ended:
			s.awaitHangUp()
			return
		}
	}
}

// detach leaves the machine to run as if there were no gdb.
func (s *session) detach() {
	s.stub.setBreakpoints(nil)
	s.pinThreads(false)
}

// awaitHangUp gives gdb time to read its last packet, which closing the connection could discard.
func (s *session) awaitHangUp() {
	select {
	case <-s.gdb.packets:
	case <-time.After(time.Second):
	}
}

func (s *session) answer(request string) string {
	is := func(prefix string) bool { return strings.HasPrefix(request, prefix) }
	s.stub.use(s.viewed)
	switch {
	case is("Hg"):
		s.viewed = cpuAfter(request, "Hg", s.viewed)
		return done
	case is("vCont;"):
		return s.resume(strings.TrimPrefix(request, "vCont;"))
	case is("c"), is("C"), is("s"), is("S"):
		return s.resume(request)
	case is("Z0,"), is("z0,"):
		return s.changeBreakpoint(request)
	case is("m"):
		return s.readMemory(request)
	case is("M"):
		return s.writeMemory(request)
	case is("g") && s.isShown():
		return s.shown.hex()
	case (is("G") || is("P")) && s.isShown():
		s.refusal = "The signal is already fatal, so the program's registers cannot be changed."
		return refused
	case is(librariesRequest):
		return s.libraries.answer(request)
	case is("qSupported"):
		return s.agreeFeatures(request)
	case is("qRcmd,"):
		return s.monitor(strings.TrimPrefix(request, "qRcmd,"))
	case is("QStartNoAckMode"), is("X"): // gdb falls back on what we do understand
		return unsupported
	case is("D"): // detach. Once the machine runs, any packet would stop it again
		s.detach()
	case is("?"):
		s.stub.setBreakpoints(nil) // this packet makes the stub forget them
		reply := s.stub.ask(request)
		s.noteCPU(reply)
		return reply
	}
	return s.stub.ask(request)
}

// agreeFeatures adds the list of libraries. It hides QEMU's process numbers, which would be taken for Tidemark's.
func (s *session) agreeFeatures(request string) string {
	features := s.stub.ask(strings.Replace(request, "multiprocess+;", "", 1))
	return strings.Replace(features, ";multiprocess+", "", 1) + ";" + librariesFeature
}

// monitor serves gdb's command of that name. It is how helpers.py talks to us. What is not for us is for QEMU.
func (s *session) monitor(encoded string) string {
	line, err := hex.DecodeString(encoded)
	if err != nil {
		return refused
	}
	command, argument, _ := strings.Cut(string(line), " ")
	switch command {
	case "tidemark-follow":
		s.followKernel = argument == "on"
	case "tidemark-cpu":
		s.cpu = cpuAfter(string(line), " ", s.cpu)
	case "tidemark-breakpoints":
		s.setUsersOwn(strings.Fields(argument))
	case "tidemark-refusal":
		s.print(s.refusal)
		s.refusal = ""
	default:
		s.print(s.stub.monitor(string(line)))
	}
	return done
}

// print shows text in gdb, which must be waiting for the machine to stop or for a monitor command.
func (s *session) print(text string) {
	for line := range strings.Lines(text) {
		s.gdb.send(fmt.Sprintf("O%x", line))
	}
}

// registers returns what gdb sees.
func (s *session) registers() registers {
	if s.isShown() {
		return s.shown
	}
	return s.stub.registers()
}

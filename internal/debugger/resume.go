package debugger

import (
	"bytes"
	"fmt"
	"strings"
)

// resume serves a request to step or to continue, and returns the stop that ends it.
// A signal that comes with the request is dropped: the kernel has it already.
func (s *session) resume(action string) string {
	isStep := strings.HasPrefix(strings.ToLower(action), "s")
	if isStep {
		s.cpu = cpuAfter(action, ":", s.cpu)
	}
	s.stub.use(s.cpu)
	wasDying := s.isShown()
	s.shown = nil
	s.interrupted = false
	s.stepping = value{}
	s.endNotice = ""

	regs := s.stub.registers()
	var stop string
	switch {
	case !isStep:
		stop = s.run()
	case wasDying:
		s.stepping = s.dying
		stop = s.run()
	case s.followKernel || !regs.inProgram():
		stop = s.stepCPU()
	case s.isJumpToLoader(regs.get(regIP)):
		stop = s.stepThroughLoader(regs)
	default:
		stop = s.stepProgram(regs)
	}
	if s.stub.gone {
		return s.exitStop()
	}
	return stop
}

// run runs the machine until it stops for a reason that gdb must be told about.
func (s *session) run() string {
	for {
		s.stub.setBreakpoints(s.allBreakpoints())
		s.pinThreads(s.isFollowingAThread())
		stop := s.await("vCont;c")
		if !isTrap(stop) {
			return stop
		}
		regs := s.stub.registers()
		if hook := s.hooks()[regs.get(regIP)]; hook != nil {
			if news := hook(regs); news != "" {
				return news
			}
		}
		if s.isForGDB(regs) {
			return stop
		}
		stop = s.stepCPU() // or it would stop at the same breakpoint again
		if !isTrap(stop) {
			return stop
		}
	}
}

// stepCPU runs one instruction, wherever that leads. The other CPUs stand still.
func (s *session) stepCPU() string { return s.step(false) }

// step is stepCPU, but if interruptible it may take an interrupt in place of the instruction.
//
// QEMU may report a step that ran nothing, when it has checked for an interrupt or done other internal work. So a step that
// changes no register is tried again. A jump to itself never changes one.
func (s *session) step(interruptible bool) (stop string) {
	const tries = 4
	before := s.stub.registers()
	s.stub.removeBreakpoint(before.get(regIP))
	for range tries {
		s.stub.admitInterrupts(interruptible)
		stop = s.await(fmt.Sprintf("vCont;s:%x", s.cpu))
		if !isTrap(stop) || !bytes.Equal(s.stub.registers(), before) {
			break
		}
		interruptible = false
	}
	return stop
}

// await gives the stub a request that starts the machine, and waits for it to stop.
func (s *session) await(request string) string {
	if s.interrupted { // the Ctrl-C came just as the machine stopped for something else
		return s.stopWith(gdbInterrupt)
	}
	s.stub.send(request)
	fromGDB := s.gdb.packets
	for {
		select {
		case stop, open := <-s.stub.packets:
			s.stub.gone = !open || strings.HasPrefix(stop, "W")
			s.noteCPU(stop)
			return stop
		case <-s.gdb.interrupts:
		case <-fromGDB: // gdb sends no packet while the machine runs, so it has disconnected
			fromGDB = nil
		}
		s.interrupted = true
		s.stub.write(interrupt)
	}
}

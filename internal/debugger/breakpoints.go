package debugger

import (
	"fmt"
	"strconv"
)

// gdb sets internal breakpoints: next and finish, for example, run to a breakpoint at a return address. Other threads run the
// same code, and a child of fork even has the same stack, so gdb cannot tell which thread has returned. An internal breakpoint
// therefore stops only the thread that it was set in. The user's breakpoints stop every thread.

// A site is where the CPU was when gdb set a breakpoint. Every field is 0 if the CPU was in the kernel.
type site struct {
	thread    uint64
	process   uint64
	goroutine uint64 // in a Go program
}

func (s *session) siteOf(regs registers) site {
	if !regs.inProgram() {
		return site{}
	}
	thread := s.kernel.running()
	if s.isShown() {
		thread = s.dying
	}
	here := site{thread: thread.addr, process: thread.field("Process").number()}
	if program := s.server.program; program != nil && program.isGo {
		here.goroutine = regs.get(regR14) // Go keeps it there
	}
	return here
}

// continues reports whether the two are one flow of control. A goroutine may move from thread to thread.
func (a site) continues(b site) bool {
	if a.thread == b.thread {
		return true
	}
	return a.goroutine != 0 && a.goroutine == b.goroutine && a.process == b.process
}

// changeBreakpoint only records the change. The stub is told when the machine is resumed.
func (s *session) changeBreakpoint(request string) string {
	var verb rune
	var addr uint64
	if _, err := fmt.Sscanf(request, "%c0,%x", &verb, &addr); err != nil {
		return refused
	}
	switch {
	case verb == 'z':
		delete(s.breakpoints, addr)
	case isUserAddress(addr):
		s.stub.use(s.cpu)
		s.breakpoints[addr] = s.siteOf(s.registers())
	default:
		s.breakpoints[addr] = site{}
	}
	return done
}

func (s *session) setUsersOwn(addresses []string) {
	s.setByUser = map[uint64]bool{}
	for _, text := range addresses {
		if addr, err := strconv.ParseUint(text, 0, 64); err == nil {
			s.setByUser[addr] = true
		}
	}
}

// isPrivate reports whether gdb's breakpoint at addr is for one thread.
func (s *session) isPrivate(addr uint64) bool {
	return s.setByUser != nil && !s.setByUser[addr] && s.breakpoints[addr].thread != 0
}

// isForGDB reports whether the CPU is at a breakpoint that gdb should be told about.
func (s *session) isForGDB(regs registers) bool {
	ip := regs.get(regIP)
	setAt, isSet := s.breakpoints[ip]
	if s.isPrivate(ip) {
		return setAt.continues(s.siteOf(regs))
	}
	return isSet
}

// isAwaited reports whether gdb is in the middle of a command, such as next, that waits for thread.
func (s *session) isAwaited(thread value) bool {
	for addr, setAt := range s.breakpoints {
		if s.isPrivate(addr) && setAt.thread == thread.addr {
			return true
		}
	}
	return thread.addr == s.stepping.addr
}

// allBreakpoints returns gdb's breakpoints, and our hidden ones.
func (s *session) allBreakpoints() map[uint64]bool {
	all := map[uint64]bool{}
	for addr := range s.breakpoints {
		all[addr] = true
	}
	for addr := range s.hooks() {
		all[addr] = true
	}
	return all
}

package debugger

import "fmt"

// A hook runs at a breakpoint that is hidden from gdb. It returns a stop packet for gdb, or "" to continue. After a stop the CPU
// is still at the breakpoint, so the hook runs again, and must then return "".
type hook func(registers) string

// hooks returns the hooks that are needed now, by address.
func (s *session) hooks() map[uint64]hook {
	k := s.kernel
	hooks := map[uint64]hook{
		k.address(dieFunc):   s.onFatalSignal,
		k.address(exitFunc):  s.onExit,
		k.address(beginFunc): s.onExec,
	}
	if s.awaitsEnter {
		hooks[k.address(enterFunc)] = s.onSending
	}
	if s.endNotice != "" {
		hooks[k.address(enterFunc)] = s.onEnter
	}
	// gdb restarts a step when the library list changes, so no change may be reported in the middle of a step.
	if !s.stepping.exists() {
		for _, addr := range s.libraryCheckpoints() {
			hooks[addr] = s.onLibraries
		}
	}
	hooks[s.landing.ip] = s.onLanding
	delete(hooks, 0) // hooks whose address is not known yet
	return hooks
}

// onFatalSignal shows gdb the thread as it was when the signal arrived, though the CPU is in the kernel.
func (s *session) onFatalSignal(regs registers) string {
	thread := s.kernel.at(regs.get(regAX), threadType)
	if thread.addr == s.dying.addr {
		return ""
	}
	s.dying = thread
	s.shown = regs.savedIn(thread)
	s.shownOn = s.cpu
	if !s.isInFirstProcess(thread) {
		s.print(fmt.Sprintf("\n[In %s]", describe(thread)))
	}
	signal := uint32(regs.get(regBX))
	return s.stopWith(gdbSignal(uint64(signal)))
}

func (s *session) onExit(regs registers) string {
	thread := s.kernel.at(regs.get(regAX), threadType)
	if s.isInFirstProcess(thread) {
		s.killedBy = thread.field("Process", "exitStatus", "signal").number()
	}
	if thread.addr == s.dying.addr {
		s.dying = value{} // a new thread may get its address
	}
	if s.isAwaited(thread) {
		s.endNotice = describe(thread) + " has ended"
	}
	return ""
}

func (s *session) onExec(regs registers) string {
	thread := s.kernel.at(regs.get(regAX), threadType)
	if s.isAwaited(thread) {
		s.endNotice = describe(thread) + " has called exec"
	}
	return ""
}

// onEnter stops in the next thread to run, if the thread that gdb was stepping will never run again. Otherwise a next over a
// child's exit would let the machine run without stopping.
func (s *session) onEnter(registers) string {
	for !s.stub.registers().inProgram() {
		if stop := s.stepCPU(); !isTrap(stop) {
			return stop
		}
	}
	s.print(fmt.Sprintf("[%s. Now in %s]\n", s.endNotice, describe(s.kernel.running())))
	return s.stopWith(gdbNoSignal)
}

// isInFirstProcess reports whether thread is in the process that the machine was started for.
func (s *session) isInFirstProcess(thread value) bool {
	return thread.field("Process").number() == s.kernel.state().field("first").number()
}

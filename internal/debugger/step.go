package debugger

import (
	"tidemark/abi"
	"tidemark/boot"
)

// One instruction of a program may involve a page fault, a wait for the disk, and time slices for other threads. gdb must see
// only the instruction's start and its end.

// A landing is the place in user mode to which a step that entered the kernel will return.
type landing struct {
	site   site
	ip, sp uint64
}

// stepProgram runs one instruction of the thread that is in user mode, whose registers are before.
func (s *session) stepProgram(before registers) string {
	interruptible := s.isTickAllowed(before.get(regIP))
	for {
		stop := s.step(interruptible)
		if !isTrap(stop) || s.stub.registers().inProgram() {
			return stop
		}
		interruptible = false // on a slow host, the next tick could always be due already

		s.stepping = s.kernel.running()
		stop, landed := s.runUntilBack(s.siteOf(before))
		s.stepping = value{}
		// After a fault the instruction has yet to run. After a system call it is done.
		if !landed || s.stub.registers().get(regIP) != before.get(regIP) {
			return stop
		}
	}
}

// isTickAllowed counts a step at ip, and reports whether the timer may interrupt it.
//
// Steps are so slow that a timer tick is nearly always due, and other threads would run far ahead at every line. But with no
// ticks, a next over a loop that waits for another thread would never end.
func (s *session) isTickAllowed(ip uint64) bool {
	const stepsInATurn = 100
	s.stepsSinceTick++
	if s.stepsSinceTick < stepsInATurn {
		return false
	}
	if s.setByUser[ip] { // gdb has removed this breakpoint to step past it, so other threads would miss it
		return false
	}
	s.stepsSinceTick = 0
	return true
}

// runUntilBack runs the machine until the thread that is stepping is about to run an instruction in user mode.
func (s *session) runUntilBack(from site) (stop string, landed bool) {
	saved := s.stepping.field("Context", "Regs")
	stop, leaving := s.runUntilLeaving(saved.field("SP").addr)
	if !leaving {
		return stop, false
	}
	stop, landed = s.runTo(from, saved)
	if !landed {
		return stop, false
	}
	if interrupted := s.interruptedByHandler(); interrupted.exists() {
		return s.runTo(from, interrupted)
	}
	return stop, true
}

// runUntilLeaving runs until the kernel is about to return the thread to user mode. The code that enters user mode reads the
// thread's saved stack pointer, and a watchpoint on that word does not stop other threads.
func (s *session) runUntilLeaving(savedSP uint64) (stop string, leaving bool) {
	if !s.stub.canWatch {
		return s.runUntilEnter()
	}
	unwatch := s.stub.watchReads(savedSP)
	defer unwatch()
	for {
		stop = s.run()
		if !isReadOf(stop, savedSP) {
			return stop, false
		}
		if s.kernel.isIn(enterFunc, s.stub.registers().get(regIP)) {
			return stop, true
		}
	}
}

// runUntilEnter does the same with a breakpoint, which is slower, since every thread stops there.
func (s *session) runUntilEnter() (stop string, leaving bool) {
	s.awaitsEnter = true
	stop = s.run()
	s.awaitsEnter = false
	return stop, isTrap(stop) && s.isSendingStepper(s.stub.registers())
}

// isSendingStepper reports whether the CPU is starting to return the stepping thread to user mode.
// enter's argument is on the stack.
func (s *session) isSendingStepper(regs registers) bool {
	context := littleEndian(s.stub.read(regs.get(regSP)+wordSize, wordSize))
	return regs.get(regIP) == s.kernel.address(enterFunc) && context == s.stepping.field("Context").addr
}

func (s *session) onSending(regs registers) string {
	if !s.isSendingStepper(regs) {
		return ""
	}
	return s.stopWith(gdbTrap)
}

// runTo runs until a thread gets to the place that saved, an abi.Regs, describes.
func (s *session) runTo(who site, saved value) (stop string, landed bool) {
	s.landing = landing{site: who, ip: saved.field("IP").number(), sp: saved.field("SP").number()}
	stop = s.run()
	landed = isTrap(stop) && s.hasLanded(s.stub.registers())
	s.landing = landing{}
	return stop, landed
}

func (s *session) hasLanded(regs registers) bool {
	want := s.landing
	return regs.get(regIP) == want.ip && regs.get(regSP) == want.sp && want.site.continues(s.siteOf(regs))
}

func (s *session) onLanding(regs registers) string {
	if !s.hasLanded(regs) {
		return ""
	}
	return s.stopWith(gdbTrap)
}

// interruptedByHandler returns the registers that a signal handler will go back to, if one is just starting.
// It leaves out a handler for the instruction's own fault, which is part of the step, and should be seen.
func (s *session) interruptedByHandler() value {
	regs := s.stub.registers()
	// A handler's third argument is the interrupted state, which lies just above its return address.
	ucontext := regs.get(regDX)
	if ucontext != regs.get(regSP)+wordSize || !isAsynchronous(abi.Signal(regs.get(regDI))) {
		return value{}
	}
	saved := s.kernel.at(ucontext, ucontextType).field("Regs")
	if saved.field("CS").number() != boot.UserCS { // the registers only happened to look like that
		return value{}
	}
	return saved
}

func isAsynchronous(sig abi.Signal) bool {
	switch sig {
	case abi.SIGSEGV, abi.SIGBUS, abi.SIGFPE, abi.SIGILL, abi.SIGTRAP:
		return false
	}
	return 0 < sig && sig <= abi.SIGRTMAX
}

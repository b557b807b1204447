package debugger

import "tidemark/abi"

// One instruction of a program may be a long story for the machine: a fault, a wait
// for the disk, and turns for other threads. gdb must see only its start and its end.

// stepProgram runs one instruction of the thread that is in ring 3.
func (s *session) stepProgram() string {
	before := s.stub.registers()
	// Without timer ticks, a next over a loop that waits for another thread would never end. But gdb
	// lifts a breakpoint while it steps off it, and other threads must not slip through meanwhile.
	interruptible := !s.usersOwn[before.get(regIP)]
	for {
		stop := s.step(interruptible)
		if !isTrap(stop) || s.stub.registers().inProgram() {
			return stop
		}
		interruptible = false // on a slow host, the next tick could always be due already
		s.stepping = s.kernel.running()
		stop, back := s.runUntilBack()
		if back {
			stop, back = s.runHandler(stop)
		}
		// After a fault the instruction has yet to run. After a system call it is done.
		if !back || s.stub.registers().get(regIP) != before.get(regIP) {
			return stop
		}
	}
}

// runUntilBack runs the machine until the thread that is stepping is about to run an instruction in ring 3.
//
// There is no knowing where that will be, so a breakpoint would not do. But the way into
// ring 3 reads the thread's saved stack pointer, and a watchpoint on that leaves other threads alone.
func (s *session) runUntilBack() (stop string, back bool) {
	savedSP := s.stepping.field("Context", "Regs", "SP").addr
	unwatch := s.stub.watchReads(savedSP)
	for {
		stop = s.run()
		if !isReadOf(stop, savedSP) {
			unwatch()
			return stop, false
		}
		if s.kernel.isIn(enterFunc, s.stub.registers().get(regIP)) {
			unwatch()
			stop = s.leaveKernel()
			return stop, isTrap(stop)
		}
	}
}

// leaveKernel steps through the last few instructions before ring 3.
func (s *session) leaveKernel() string {
	for {
		stop := s.stepCPU()
		if !isTrap(stop) || s.stub.registers().inProgram() {
			return stop
		}
	}
}

// runHandler lets a signal handler run to its end, if the thread has come back to start one.
// A handler for the instruction's own fault is part of the step, so gdb is left to show that.
func (s *session) runHandler(stop string) (_ string, back bool) {
	regs := s.stub.registers()
	// A handler's third argument is the interrupted state, which lies just above its return address.
	ucontext := regs.get(regDX)
	if ucontext != regs.get(regSP)+wordSize || !isAsynchronous(abi.Signal(regs.get(regDI))) {
		return stop, true
	}
	saved := s.kernel.at(ucontext, ucontextType).field("Regs")
	ip := saved.field("IP").number()
	sp := saved.field("SP").number()
	for {
		stop, back = s.runUntilBack()
		regs = s.stub.registers()
		if !back || regs.get(regIP) == ip && regs.get(regSP) == sp {
			return stop, back
		}
	}
}

func isAsynchronous(sig abi.Signal) bool {
	switch sig {
	case abi.SIGSEGV, abi.SIGBUS, abi.SIGFPE, abi.SIGILL, abi.SIGTRAP:
		return false
	}
	return 0 < sig && sig <= abi.SIGRTMAX
}

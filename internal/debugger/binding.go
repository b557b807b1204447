package debugger

// A dynamically linked program's first call to a library function goes through the dynamic loader, which looks the function up
// and then jumps to it. That is lazy binding: x86-64 ABI, section 5.2. gdb would mistake the loader for the function, and step
// would never reach the real function.

// pushSize is the length of the PLT's first instruction. The second is the jump to the loader.
const pushSize = 6

// isJumpToLoader reports whether the instruction at ip starts a lazy binding.
func (s *session) isJumpToLoader(ip uint64) bool {
	for _, m := range s.modules() {
		if m.lazyPLT != 0 && ip == m.lazyPLT+pushSize {
			return true
		}
	}
	return false
}

// stepThroughLoader goes from that jump to the function, as if in one step.
func (s *session) stepThroughLoader(regs registers) string {
	const pushed = 2 * wordSize // by the PLT. The loader pops them just before its last jump
	callersSP := regs.get(regSP) + pushed
	for {
		isLastJump := regs.get(regSP) == callersSP
		stop := s.stepProgram(regs)
		regs = s.stub.registers()
		if isLastJump || !isTrap(stop) || s.isForGDB(regs) {
			return stop
		}
	}
}

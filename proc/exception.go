package proc

import (
	"tidemark/abi"
	"tidemark/mm"
)

// The CPU's exceptions: Intel SDM volume 3A, section 7.15.
const (
	divideError    = 0
	debugTrap      = 1
	breakpoint     = 3
	invalidOpcode  = 6
	notPresent     = 11
	stackFault     = 12
	protection     = 13
	pageFault      = 14
	x87Error       = 16
	alignmentCheck = 17
	sseError       = 19
)

// exception turns any exception other than a page fault into the signal that Linux sends.
func (t *Thread) exception() {
	if t.emulateRDTSC() {
		return
	}
	info, what := t.signalForException()
	if t.forceSignal(info) {
		t.reportCrash(info.Signal, what)
	}
}

// emulateRDTSC emulates the RDTSC instruction, if that is what trapped. RDTSC traps only under --seed.
func (t *Thread) emulateRDTSC() bool {
	const rdtsc = "\x0f\x31"
	if t.Regs.Vector != protection || !t.isAboutToRun(rdtsc) {
		return false
	}
	now := uint64(t.Kernel.Sched.Now())
	t.Regs.AX = uint64(uint32(now))
	t.Regs.DX = now >> 32
	t.Regs.IP += uint64(len(rdtsc))
	return true
}

// isAboutToRun reports whether t's next instruction is the given one, of two bytes.
func (t *Thread) isAboutToRun(instruction string) bool {
	next, _ := Load[[2]byte](t, mm.Addr(t.Regs.IP))
	return string(next[:]) == instruction
}

// signalForException returns the signal, and a description of what the program did for the crash report.
func (t *Thread) signalForException() (abi.SigInfo, string) {
	here := func(sig abi.Signal, code int32) abi.SigInfo {
		return abi.SigInfo{Signal: sig, Code: code, Source: t.Regs.IP}
	}
	switch t.Regs.Vector {
	case divideError:
		return here(abi.SIGFPE, abi.FPE_INTDIV), "divided by zero, or overflowed a division"
	case debugTrap:
		return here(abi.SIGTRAP, abi.TRAP_TRACE), "single-stepped"
	case breakpoint:
		return fromKernel(abi.SIGTRAP), "hit a breakpoint"
	case invalidOpcode:
		return here(abi.SIGILL, abi.ILL_ILLOPN), "ran an instruction that this CPU does not have"
	case x87Error, sseError:
		return here(abi.SIGFPE, t.floatingPointCode()), "raised a floating-point exception"
	case alignmentCheck:
		return abi.SigInfo{Signal: abi.SIGBUS, Code: abi.BUS_ADRALN}, "made an unaligned access"
	case notPresent, stackFault:
		return fromKernel(abi.SIGBUS), "used a bad segment or stack pointer"
	}
	const int0x80 = "\xcd\x80"
	if t.isAboutToRun(int0x80) {
		return fromKernel(abi.SIGSEGV), "ran `int $0x80`, which is for 32-bit programs: use `syscall`, with x86-64's numbers and registers"
	}
	return fromKernel(abi.SIGSEGV), "ran a privileged instruction, or used a non-canonical or misaligned address"
}

// Floating-point exceptions, as both the x87's status and MXCSR flag them: Intel SDM volume 1, sections 8.1.3 and 10.2.3.
const (
	fpInvalid   = 1 << 0
	fpDenormal  = 1 << 1
	fpDivide    = 1 << 2
	fpOverflow  = 1 << 3
	fpUnderflow = 1 << 4

	mxcsrMaskShift = 7 // MXCSR has a bit to mask each flag, this far above it
)

// floatingPointCode names the unmasked exception that is flagged.
func (t *Thread) floatingPointCode() int32 {
	t.Kernel.CPU.SaveState(&t.Context)
	flagged := uint32(t.FP.Status &^ t.FP.Control)
	if t.Regs.Vector == sseError {
		flagged = t.FP.MXCSR &^ (t.FP.MXCSR >> mxcsrMaskShift)
	}
	switch {
	case flagged&fpInvalid != 0:
		return abi.FPE_FLTINV
	case flagged&fpDenormal != 0:
		return abi.FPE_FLTUND
	case flagged&fpDivide != 0:
		return abi.FPE_FLTDIV
	case flagged&fpOverflow != 0:
		return abi.FPE_FLTOVF
	case flagged&fpUnderflow != 0:
		return abi.FPE_FLTUND
	}
	return abi.FPE_FLTRES
}

// resetFP gives t the floating-point state that a program starts with.
func (t *Thread) resetFP() {
	const x87AllMasked, sseAllMasked = 0x37f, 0x1f80
	t.Kernel.CPU.SaveState(&t.Context)
	t.FP = abi.FPState{Control: x87AllMasked, MXCSR: sseAllMasked}
}

package proc

import (
	"fmt"

	"tidemark/abi"
	"tidemark/mm"
)

// Exceptions, and the page fault's error code: Intel SDM volume 3A, sections 7.15 and 4.7.
const (
	divideError    = 0
	debugTrap      = 1
	breakpoint     = 3
	invalidOpcode  = 6
	notPresent     = 11
	stackFault     = 12
	pageFault      = 14
	x87Error       = 16
	alignmentCheck = 17
	sseError       = 19
	faultOnWrite   = 1 << 1
	faultOnFetch   = 1 << 4
)

// pageFault serves the fault that t has just taken, or turns it into a signal.
func (t *Thread) pageFault() {
	addr := mm.Addr(t.Regs.FaultAddr)
	access := mm.Read
	if t.Regs.ErrorCode&faultOnWrite != 0 {
		access = mm.Write
	} else if t.Regs.ErrorCode&faultOnFetch != 0 {
		access = mm.Exec
	}
	how, err := t.Process.Space.Fault(addr, access)
	switch {
	case err == nil && (how == mm.SwappedIn || how == mm.FromDisk):
		t.major++
	case err == nil:
		t.minor++
	case err == mm.ErrNoFrames:
		t.madeRoom(err) // if t survives, it faults again
	default:
		t.badAccess(addr, access, err)
	}
}

func (t *Thread) badAccess(addr mm.Addr, access mm.Perm, err error) {
	info := abi.SigInfo{Signal: abi.SIGBUS, Code: abi.BUS_ADRERR, Source: uint64(addr)}
	switch err {
	case mm.ErrUnmapped:
		info.Signal = abi.SIGSEGV
		info.Code = abi.SEGV_MAPERR
	case mm.ErrProtection:
		info.Signal = abi.SIGSEGV
		info.Code = abi.SEGV_ACCERR
	}
	if tracer := t.Kernel.Tracer; tracer != nil {
		tracer.badFault(addr, access, t.Process.whatIsAt(addr, err))
	}
	if t.force(info) {
		verb := map[mm.Perm]string{mm.Read: "read", mm.Write: "wrote to", mm.Exec: "jumped to"}[access]
		t.obituary(info.Signal, fmt.Sprintf("%s %#x, %s", verb, addr, t.Process.whatIsAt(addr, err)))
	}
}

// whatIsAt says, for a person, why an access to addr failed with err.
func (p *Process) whatIsAt(addr mm.Addr, err error) string {
	const near = 1 << 20
	_, brk := p.Space.Break()
	next, found := p.Space.RegionFrom(addr)
	switch {
	case err == mm.ErrProtection:
		return fmt.Sprintf("which is in %s, mapped %v", p.describe(next), next.Perm)
	case err != mm.ErrUnmapped:
		return fmt.Sprintf("which is in %s, but %v", p.describe(next), err)
	case addr < mm.UserBottom:
		return fmt.Sprintf("%d bytes past a null pointer", addr)
	case addr >= mm.UserTop:
		return "which is outside user space"
	case addr >= brk && addr-brk < near:
		return fmt.Sprintf("%d bytes past the break", addr-brk)
	case found && next.Kind == mm.Stack && next.Start-addr < near:
		return fmt.Sprintf("%d bytes below the stack, which cannot grow past %d KiB", next.Start-addr, (mm.UserTop-next.Start)>>10)
	case found && next.Start-addr < near:
		return fmt.Sprintf("%d bytes below %s", next.Start-addr, p.describe(next))
	}
	return "where nothing is mapped"
}

func (p *Process) describe(r mm.RegionInfo) string {
	if name, _ := regionName(r); name != "" {
		return name
	}
	return "an anonymous mapping"
}

// exception turns any other exception into the signal that Linux sends.
func (t *Thread) exception() {
	info := abi.SigInfo{Source: t.Regs.IP}
	what := ""
	switch t.Regs.Vector {
	case divideError:
		info.Signal = abi.SIGFPE
		info.Code = abi.FPE_INTDIV
		what = "divided by zero, or overflowed a division"
	case debugTrap:
		info.Signal = abi.SIGTRAP
		info.Code = abi.TRAP_TRACE
		what = "single-stepped"
	case breakpoint:
		info = abi.SigInfo{Signal: abi.SIGTRAP, Code: abi.SI_KERNEL}
		what = "hit a breakpoint"
	case invalidOpcode:
		info.Signal = abi.SIGILL
		info.Code = abi.ILL_ILLOPN
		what = "ran an instruction that this CPU does not have"
	case x87Error, sseError:
		info.Signal, info.Code, what = abi.SIGFPE, t.floatingPointCode(), "raised a floating-point exception"
	case alignmentCheck:
		info = abi.SigInfo{Signal: abi.SIGBUS, Code: abi.BUS_ADRALN}
		what = "made an unaligned access"
	case notPresent, stackFault:
		info = abi.SigInfo{Signal: abi.SIGBUS, Code: abi.SI_KERNEL}
		what = "used a bad segment or stack pointer"
	default:
		info = abi.SigInfo{Signal: abi.SIGSEGV, Code: abi.SI_KERNEL}
		what = "ran a privileged instruction, or used a non-canonical or misaligned address"
	}
	if t.force(info) {
		t.obituary(info.Signal, what)
	}
}

// floatingPointCode names the unmasked exception that is flagged.
func (t *Thread) floatingPointCode() int32 {
	t.Kernel.CPU.Release(&t.Context)
	flagged := uint32(t.FP.Status &^ t.FP.Control)
	if t.Regs.Vector == sseError {
		flagged = t.FP.MXCSR &^ (t.FP.MXCSR >> 7)
	}
	for bit, code := range [...]int32{abi.FPE_FLTINV, abi.FPE_FLTUND, abi.FPE_FLTDIV, abi.FPE_FLTOVF, abi.FPE_FLTUND} {
		if flagged>>bit&1 != 0 {
			return code
		}
	}
	return abi.FPE_FLTRES
}

func (t *Thread) obituary(sig abi.Signal, what string) {
	t.Kernel.notice("%v killed by %v: at %#x it %s", t.Process, sig, t.Regs.IP, what)
}

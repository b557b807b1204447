package proc

import (
	"unsafe"

	"tidemark/abi"
	"tidemark/mm"
)

// A handler runs on the program's own stack, as if the interrupted code had called it:
//
//	the interrupted code's data, and its red zone
//	the saved abi.FPState
//	a signalFrame                  <- the handler's stack pointer
//
// It returns to a stub in the C library, which calls rt_sigreturn to put everything back.

// A signalFrame is what a handler finds on its stack.
type signalFrame struct {
	returnAddr uint64
	context    abi.UContext
	info       abi.SigInfo
	_          [abi.SigInfoSize - unsafe.Sizeof(abi.SigInfo{})]byte
}

// RFLAGS: Intel SDM volume 1, section 3.4.3.
const (
	trapFlag      = 1 << 8
	directionFlag = 1 << 10
	startFlags    = 0x202   // interrupts on
	userFlags     = 0x40dd5 // the bits that a program may choose
)

const (
	redZone    = 128 // below the stack pointer, which the x86-64 ABI lets a function use
	fpAlign    = 64
	stackAlign = 16
	wordSize   = 8

	// signalFrameSize is the most stack that calling a handler uses.
	signalFrameSize = uint64(redZone + unsafe.Sizeof(abi.FPState{}) + fpAlign + unsafe.Sizeof(signalFrame{}) + stackAlign + wordSize)
)

// callHandler saves t's state on its user stack, and sets its registers to run the handler.
func (t *Thread) callHandler(action abi.SigAction, info abi.SigInfo) error {
	if action.Flags&abi.SA_RESTORER == 0 {
		return abi.EFAULT
	}
	r := &t.Regs
	top := r.SP - redZone
	alternate := t.onAltStack(r.SP)
	if action.Flags&abi.SA_ONSTACK != 0 && t.altStack.Size != 0 && !alternate {
		top = t.altStack.Base + t.altStack.Size
		alternate = true
	}
	frame := signalFrame{returnAddr: action.Restorer, info: info}
	fpAddr := (mm.Addr(top) - mm.Addr(unsafe.Sizeof(t.FP))).RoundDown(fpAlign)
	sp := (fpAddr - mm.Addr(unsafe.Sizeof(frame))).RoundDown(stackAlign) - wordSize // as after a CALL
	if alternate && !t.onAltStack(uint64(sp)) {
		return abi.EFAULT
	}

	frame.context = t.contextToSave(fpAddr)
	t.Kernel.CPU.SaveState(&t.Context)
	if _, err := t.CopyOut(fpAddr, abi.Bytes(&t.FP)); err != nil {
		return err
	}
	if _, err := t.CopyOut(sp, abi.Bytes(&frame)); err != nil {
		return err
	}

	// Call handler(signal, &info, &context).
	t.resetFP()
	r.IP = action.Handler
	r.SP = uint64(sp)
	r.DI = uint64(info.Signal)
	r.SI = r.SP + uint64(unsafe.Offsetof(frame.info))
	r.DX = r.SP + uint64(unsafe.Offsetof(frame.context))
	r.AX = 0
	r.Flags &^= trapFlag | directionFlag
	return nil
}

func (t *Thread) contextToSave(fpAddr mm.Addr) abi.UContext {
	c := abi.UContext{Stack: t.AltStack(), Regs: t.Regs, Mask: t.mask}
	if t.maskSaved {
		c.Mask = t.savedMask
	}
	c.Regs.FPStateAddr = uint64(fpAddr)
	c.Regs.OldMask = uint64(c.Mask)
	if c.Regs.Vector >= FirstInterrupt { // a program is told only of exceptions
		c.Regs.Vector = 0
		c.Regs.ErrorCode = 0
	}
	return c
}

// ReturnFromHandler is rt_sigreturn. The program may have changed the frame, so nothing in it is trusted.
func (t *Thread) ReturnFromHandler() {
	t.resetFP()
	context, fp, ok := t.loadFrame()
	if !ok {
		t.badFrame("returned from a signal handler with a damaged frame")
		return
	}
	regs := context.Regs
	regs.CS = t.Regs.CS
	regs.SS = t.Regs.SS
	regs.Flags = regs.Flags&userFlags | startFlags
	t.Regs = regs
	t.FP = fp
	t.SetMask(context.Mask)
	_ = t.SetAltStack(context.Stack) // Linux ignores a bad one too
}

// loadFrame reads what callHandler saved. The handler's return has taken returnAddr off the stack.
func (t *Thread) loadFrame() (context abi.UContext, fp abi.FPState, ok bool) {
	context, err := Load[abi.UContext](t, mm.Addr(t.Regs.SP))
	if err != nil {
		return context, fp, false
	}
	fp = t.FP
	if addr := mm.Addr(context.Regs.FPStateAddr); addr != 0 {
		fp, err = Load[abi.FPState](t, addr)
	}
	const mxcsrReserved = 0xffff0000 // loading these would fault in the kernel
	return context, fp, err == nil && fp.MXCSR&mxcsrReserved == 0
}

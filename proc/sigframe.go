package proc

import (
	"unsafe"

	"tidemark/abi"
	"tidemark/mm"
)

// A signalFrame is what a handler finds on its stack. The saved abi.FPState lies above it.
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

const redZone = 128 // below the stack pointer, which the x86-64 ABI lets a function use

func (t *Thread) onAltStack(sp uint64) bool {
	return sp > t.altStack.Base && sp-t.altStack.Base <= t.altStack.Size
}

// AltStack returns t's alternate signal stack.
func (t *Thread) AltStack() abi.SigStack {
	stack := t.altStack
	if stack.Size == 0 {
		stack.Flags = abi.SS_DISABLE
	} else if t.onAltStack(t.Regs.SP) {
		stack.Flags = abi.SS_ONSTACK
	}
	return stack
}

// SetAltStack is sigaltstack.
func (t *Thread) SetAltStack(stack abi.SigStack) error {
	switch {
	case t.onAltStack(t.Regs.SP):
		return abi.EPERM
	case stack.Flags == abi.SS_DISABLE:
		t.altStack = abi.SigStack{}
	case stack.Flags&^abi.SS_ONSTACK != 0:
		return abi.EINVAL
	case stack.Size < abi.MINSIGSTKSZ:
		return abi.ENOMEM
	default:
		t.altStack = abi.SigStack{Base: stack.Base, Size: stack.Size}
	}
	return nil
}

// callHandler saves t's state on its stack, and points it at the handler.
func (t *Thread) callHandler(action abi.SigAction, info abi.SigInfo) error {
	r := &t.Regs
	top := r.SP - redZone
	alternate := t.onAltStack(r.SP)
	if action.Flags&abi.SA_ONSTACK != 0 && t.altStack.Size != 0 && !alternate {
		top = t.altStack.Base + t.altStack.Size
		alternate = true
	}
	frame := signalFrame{returnAddr: action.Restorer, info: info, context: abi.UContext{Stack: t.AltStack(), Regs: *r, Mask: t.mask}}
	if t.maskSaved {
		frame.context.Mask = t.savedMask
	}
	fpAddr := (top - uint64(unsafe.Sizeof(t.FP))) &^ 63
	sp := (fpAddr-uint64(unsafe.Sizeof(frame)))&^15 - 8 // as after a CALL
	saved := &frame.context.Regs
	saved.FPStateAddr = fpAddr
	saved.OldMask = uint64(frame.context.Mask)
	if saved.Vector >= FirstInterrupt {
		saved.Vector = 0
		saved.ErrorCode = 0
	}

	if alternate && !t.onAltStack(sp) || action.Flags&abi.SA_RESTORER == 0 {
		return abi.EFAULT
	}
	t.Kernel.CPU.Release(&t.Context)
	if _, err := t.CopyOut(mm.Addr(fpAddr), abi.Bytes(&t.FP)); err != nil {
		return err
	}
	if _, err := t.CopyOut(mm.Addr(sp), abi.Bytes(&frame)); err != nil {
		return err
	}
	t.resetFP()
	r.IP = action.Handler
	r.SP = sp
	r.AX = 0
	r.Flags = r.Flags &^ (trapFlag | directionFlag)
	r.DI = uint64(info.Signal)
	r.SI = sp + uint64(unsafe.Offsetof(frame.info))
	r.DX = sp + uint64(unsafe.Offsetof(frame.context))
	return nil
}

// ReturnFromHandler is rt_sigreturn. The program may have changed the frame, so nothing in it is trusted.
func (t *Thread) ReturnFromHandler() {
	context, err := Load[abi.UContext](t, mm.Addr(t.Regs.SP))
	t.resetFP()
	fp := t.FP
	if addr := mm.Addr(context.Regs.FPStateAddr); err == nil && addr != 0 {
		_, err = t.CopyIn(addr, abi.Bytes(&fp))
	}
	const mxcsrReserved = 0xffff0000
	if err != nil || fp.MXCSR&mxcsrReserved != 0 {
		t.badFrame("returned from a signal handler with a damaged frame")
		return
	}
	cs := t.Regs.CS
	ss := t.Regs.SS
	t.Regs = context.Regs
	t.FP = fp
	t.Regs.CS = cs
	t.Regs.SS = ss
	t.Regs.Flags = context.Regs.Flags&userFlags | startFlags
	t.SetMask(context.Mask)
	_ = t.SetAltStack(context.Stack) // Linux ignores a bad one too
}

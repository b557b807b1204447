package proc

import "tidemark/abi"

// A thread may have a second stack for its signal handlers, so that it can handle an overflow of the first.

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

package proc_test

import (
	"testing"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

const altStackSize = 2 * mm.PageSize

func newAltStack(p *Program) abi.SigStack {
	stack := abi.SigStack{Base: uint64(p.Mmap(altStackSize, abi.MAP_PRIVATE)), Size: altStackSize}
	p.Must(SYS_SIGALTSTACK, &stack, nil)
	return stack
}

func altStackFlags(p *Program) int32 {
	var stack abi.SigStack
	p.Must(SYS_SIGALTSTACK, nil, &stack)
	return stack.Flags
}

func TestAHandlerUsesTheAlternateStackOnlyIfAsked(t *testing.T) {
	for flags, want := range map[uint64]int32{0: 0, abi.SA_ONSTACK: abi.SS_ONSTACK} {
		Run(t, func(p *Program) {
			newAltStack(p)
			inside := int32(-1)
			p.Handle(abi.SIGUSR1, flags, func(p *Program, _ abi.SigInfo) { inside = altStackFlags(p) })
			p.Raise(abi.SIGUSR1)
			Equal(t, inside, want)
			Equal(t, altStackFlags(p), 0)
		})
	}
}

func TestSigaltstackHasRules(t *testing.T) {
	Run(t, func(p *Program) {
		Equal(t, altStackFlags(p), abi.SS_DISABLE)
		stack := newAltStack(p)
		p.Fails(abi.ENOMEM, SYS_SIGALTSTACK, &abi.SigStack{Base: stack.Base, Size: abi.MINSIGSTKSZ - 1}, nil)
		p.Fails(abi.EINVAL, SYS_SIGALTSTACK, &abi.SigStack{Base: stack.Base, Size: stack.Size, Flags: 99}, nil)

		var inUse error
		p.Handle(abi.SIGUSR1, abi.SA_ONSTACK, func(p *Program, _ abi.SigInfo) {
			_, inUse = p.Call(SYS_SIGALTSTACK, &stack, nil)
		})
		p.Raise(abi.SIGUSR1)
		Equal[error](t, inUse, abi.EPERM)

		p.Must(SYS_SIGALTSTACK, &abi.SigStack{Flags: abi.SS_DISABLE}, nil)
		Equal(t, altStackFlags(p), abi.SS_DISABLE)
	})
}

func TestAStackOverflowCanBeHandledOnlyOnTheAlternateStack(t *testing.T) {
	for flags, want := range map[uint64]int{0: Killed(abi.SIGSEGV), abi.SA_ONSTACK: Exited(1)} {
		Run(t, func(p *Program) {
			child := p.Fork(func(p *Program) {
				newAltStack(p)
				p.Handle(abi.SIGSEGV, flags, func(p *Program, _ abi.SigInfo) { p.Exit(1) })
				p.Regs.SP -= 9 << 20 // the stack may grow to 8 MiB
				p.Touch(mm.Addr(p.Regs.SP), mm.Write)
			})
			Equal(t, p.Wait(child), want)
		})
	}
}

func TestSigreturnWithNoFrameIsFatal(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(func(p *Program) {
			p.Regs.SP = 0
			p.Must(SYS_RT_SIGRETURN)
		})
		Equal(t, p.Wait(child), Killed(abi.SIGSEGV))
	})
}

package proctest

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// These methods stand for a C library's signal functions. If one of their system calls fails, the test ends.

// SigsetSize is the last argument of the system calls that take a set of signals.
const SigsetSize = 8

// A Handler is a signal handler.
type Handler func(p *Program, info abi.SigInfo)

// Action returns a struct sigaction that runs handler.
func (p *Program) Action(flags uint64, handler Handler) abi.SigAction {
	entry := p.system.cpu.link(func(p *Program) {
		var info abi.SigInfo
		p.load(mm.Addr(p.Regs.SI), abi.Bytes(&info))
		Equal(p.t, abi.Signal(p.Regs.DI), info.Signal)
		handler(p, info)

		// The RET instruction. The kernel left the restorer's address on the stack.
		p.Regs.IP = uint64(p.loadPointer(mm.Addr(p.Regs.SP)))
		p.Regs.SP += pointerSize
	})
	restorer := p.system.cpu.link(func(p *Program) {
		p.Regs.AX = SYS_RT_SIGRETURN
		p.Trap(proc.SyscallVector) // not Call, because every register must stay as the kernel restores it
	})
	return abi.SigAction{Handler: entry, Flags: flags | abi.SA_RESTORER, Restorer: restorer}
}

// Sigaction sets what sig does.
func (p *Program) Sigaction(sig abi.Signal, action abi.SigAction) {
	p.t.Helper()
	p.Must(SYS_RT_SIGACTION, sig, &action, nil, SigsetSize)
}

// Handle makes handler the handler of sig.
func (p *Program) Handle(sig abi.Signal, flags uint64, handler Handler) {
	p.t.Helper()
	p.Sigaction(sig, p.Action(flags, handler))
}

// Record gives the signals a handler that only adds each to a list, and returns the list.
func (p *Program) Record(flags uint64, signals ...abi.Signal) *[]abi.SigInfo {
	p.t.Helper()
	list := []abi.SigInfo{}
	for _, sig := range signals {
		p.Handle(sig, flags, func(_ *Program, info abi.SigInfo) { list = append(list, info) })
	}
	return &list
}

// Ignore is signal(sig, SIG_IGN).
func (p *Program) Ignore(sig abi.Signal) {
	p.t.Helper()
	p.Sigaction(sig, abi.SigAction{Handler: abi.SIG_IGN})
}

// Kill sends a signal.
func (p *Program) Kill(pid int, sig abi.Signal) {
	p.t.Helper()
	p.Must(SYS_KILL, pid, sig)
}

// Raise sends a signal to the caller's own process.
func (p *Program) Raise(sig abi.Signal) {
	p.t.Helper()
	p.Kill(p.Getpid(), sig)
}

// Pause waits until a handler has run. Given to Fork, it makes a child that does nothing until it is killed.
func Pause(p *Program) {
	p.t.Helper()
	p.Fails(abi.EINTR, SYS_PAUSE)
}

// SetMask blocks the signals in set, and no others.
func (p *Program) SetMask(set abi.SigSet) {
	p.Must(SYS_RT_SIGPROCMASK, abi.SIG_SETMASK, &set, nil, SigsetSize)
}

// Mask returns the signals that are blocked.
func (p *Program) Mask() abi.SigSet {
	var set abi.SigSet
	p.Must(SYS_RT_SIGPROCMASK, abi.SIG_BLOCK, nil, &set, SigsetSize)
	return set
}

// Pending returns the blocked signals that are pending.
func (p *Program) Pending() abi.SigSet {
	var set abi.SigSet
	p.Must(SYS_RT_SIGPENDING, &set, SigsetSize)
	return set
}

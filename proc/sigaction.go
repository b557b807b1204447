package proc

import "tidemark/abi"

// These sets group the signals by their default action. The default action of any other signal is to kill the process.
var (
	unblockable      = abi.SetOf(abi.SIGKILL, abi.SIGSTOP)
	stopSignals      = abi.SetOf(abi.SIGSTOP, abi.SIGTSTP, abi.SIGTTIN, abi.SIGTTOU)
	ignoredByDefault = abi.SetOf(abi.SIGCHLD, abi.SIGCONT, abi.SIGURG, abi.SIGWINCH)
	synchronous      = abi.SetOf(abi.SIGSEGV, abi.SIGBUS, abi.SIGILL, abi.SIGTRAP, abi.SIGFPE) // raised by CPU exceptions
)

const allSignals = ^abi.SigSet(0)

// signalActions say how a process handles each signal.
type signalActions [abi.SIGRTMAX]abi.SigAction

func (a *signalActions) of(sig abi.Signal) *abi.SigAction { return &a[sig-1] }

// Action returns how p handles sig.
func (p *Process) Action(sig abi.Signal) abi.SigAction { return *p.actions.of(sig) }

// SetAction changes how p handles sig.
func (p *Process) SetAction(sig abi.Signal, action abi.SigAction) error {
	if unblockable.Has(sig) {
		return abi.EINVAL
	}
	action.Mask &^= unblockable
	*p.actions.of(sig) = action
	if p.ignores(sig) {
		p.discard(sig.Set())
	}
	return nil
}

func (p *Process) ignores(sig abi.Signal) bool {
	handler := p.actions.of(sig).Handler
	if handler == abi.SIG_DFL {
		return ignoredByDefault.Has(sig)
	}
	return handler == abi.SIG_IGN
}

func (p *Process) catches(sig abi.Signal) bool {
	handler := p.actions.of(sig).Handler
	return handler != abi.SIG_DFL && handler != abi.SIG_IGN
}

// resetHandlers is called by exec, which unmaps the handlers' code. Signals that were ignored stay ignored.
func (p *Process) resetHandlers() {
	for i, old := range p.actions {
		p.actions[i] = abi.SigAction{}
		if old.Handler == abi.SIG_IGN {
			p.actions[i].Handler = abi.SIG_IGN
		}
	}
}

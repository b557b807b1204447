package proc_test

import (
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

func TestAHandlerRunsBeforeKillReturns(t *testing.T) {
	Run(t, func(p *Program) {
		got := p.Record(0, abi.SIGUSR1)
		p.Raise(abi.SIGUSR1)
		Equal(t, *got, []abi.SigInfo{{Signal: abi.SIGUSR1, Code: abi.SI_USER, Source: 2}})
	})
}

func TestAHandlerLeavesTheRegistersAsTheyWere(t *testing.T) {
	Run(t, func(p *Program) {
		var ranAt time.Duration
		p.Handle(abi.SIGALRM, 0, func(p *Program, _ abi.SigInfo) {
			ranAt = p.Now()
			p.Regs.R12 = 0
		})
		p.Must(SYS_ALARM, 1)
		p.Regs.AX = 11
		p.Regs.R12 = 12
		before := *p.Regs
		p.Compute(2 * time.Second)
		Equal(t, ranAt, time.Second)
		Equal(t, p.Regs.AX, before.AX)
		Equal(t, p.Regs.R12, before.R12)
		Equal(t, p.Regs.SP, before.SP)
		Equal(t, p.Regs.IP, before.IP)
	})
}

func TestSignalsHaveDefaultActions(t *testing.T) {
	for sig, want := range map[abi.Signal]int{
		abi.SIGHUP:   Killed(abi.SIGHUP),
		abi.SIGINT:   Killed(abi.SIGINT),
		abi.SIGKILL:  Killed(abi.SIGKILL),
		abi.SIGTERM:  Killed(abi.SIGTERM),
		abi.SIGRTMAX: Killed(abi.SIGRTMAX),
		abi.SIGSTOP:  Stopped(abi.SIGSTOP),
		abi.SIGTSTP:  Stopped(abi.SIGTSTP),
		abi.SIGTTOU:  Stopped(abi.SIGTTOU),
		abi.SIGCHLD:  Exited(0),
		abi.SIGCONT:  Exited(0),
		abi.SIGURG:   Exited(0),
		abi.SIGWINCH: Exited(0),
	} {
		Run(t, func(p *Program) {
			child := p.Fork(func(p *Program) {
				p.Must(SYS_SETPGID, 0, 0) // a job of its own, as a shell would make it
				p.Raise(sig)
			})
			Equal(t, p.WaitFor(child, abi.WSTOPPED), want)
		})
	}
}

func TestSIGKILLAndSIGSTOPCannotBeCaughtOrBlocked(t *testing.T) {
	Run(t, func(p *Program) {
		ignore := abi.SigAction{Handler: abi.SIG_IGN}
		p.Fails(abi.EINVAL, SYS_RT_SIGACTION, abi.SIGKILL, &ignore, nil, SigsetSize)
		p.Fails(abi.EINVAL, SYS_RT_SIGACTION, abi.SIGSTOP, &ignore, nil, SigsetSize)
		p.SetMask(abi.SIGKILL.Set() | abi.SIGSTOP.Set() | abi.SIGINT.Set())
		Equal(t, p.Mask(), abi.SIGINT.Set())
	})
}

func TestABlockedSignalWaitsAndCountsOnce(t *testing.T) {
	Run(t, func(p *Program) {
		got := p.Record(0, abi.SIGUSR1)
		p.SetMask(abi.SIGUSR1.Set())
		p.Raise(abi.SIGUSR1)
		p.Raise(abi.SIGUSR1)
		Equal(t, len(*got), 0)
		Equal(t, p.Pending(), abi.SIGUSR1.Set())
		p.SetMask(0)
		Equal(t, len(*got), 1)
	})
}

func TestIgnoringASignalDropsOneThatIsPending(t *testing.T) {
	Run(t, func(p *Program) {
		p.SetMask(abi.SIGUSR1.Set())
		p.Raise(abi.SIGUSR1)
		p.Ignore(abi.SIGUSR1)
		Equal(t, p.Pending(), 0)
	})
}

func TestAHandlerBlocksItsOwnSignalAndItsMask(t *testing.T) {
	for flags, want := range map[uint64]abi.SigSet{
		0:              abi.SIGHUP.Set() | abi.SIGUSR1.Set(),
		abi.SA_NODEFER: abi.SIGHUP.Set(),
	} {
		Run(t, func(p *Program) {
			var inside abi.SigSet
			action := p.Action(flags, func(p *Program, _ abi.SigInfo) { inside = p.Mask() })
			action.Mask = abi.SIGHUP.Set()
			p.Sigaction(abi.SIGUSR1, action)
			p.Raise(abi.SIGUSR1)
			Equal(t, inside, want)
			Equal(t, p.Mask(), 0)
		})
	}
}

func TestSignalsThatComeTogetherStackTheirHandlers(t *testing.T) {
	Run(t, func(p *Program) {
		got := p.Record(0, abi.SIGUSR1, abi.SIGUSR2)
		p.SetMask(abi.SIGUSR1.Set() | abi.SIGUSR2.Set())
		p.Raise(abi.SIGUSR1)
		p.Raise(abi.SIGUSR2)
		p.SetMask(0)
		// The lower-numbered signal is delivered first, so the other signal's frame is above it on the stack, and that handler runs first.
		Equal(t, *got, []abi.SigInfo{{Signal: abi.SIGUSR2, Source: 2}, {Signal: abi.SIGUSR1, Source: 2}})
	})
}

func TestAHandlerWithResetHandRunsOnce(t *testing.T) {
	Run(t, func(p *Program) {
		got := p.Record(abi.SA_RESETHAND, abi.SIGUSR1)
		child := p.Fork(func(p *Program) {
			p.Raise(abi.SIGUSR1)
			p.Raise(abi.SIGUSR1)
		})
		Equal(t, p.Wait(child), Killed(abi.SIGUSR1))
		Equal(t, len(*got), 1)
	})
}

func TestSigsuspendChangesTheMaskOnlyWhileItWaits(t *testing.T) {
	Run(t, func(p *Program) {
		got := p.Record(0, abi.SIGALRM)
		p.SetMask(abi.SIGALRM.Set())
		p.Must(SYS_ALARM, 1)
		p.Fails(abi.EINTR, SYS_RT_SIGSUSPEND, new(abi.SigSet), SigsetSize)
		Equal(t, len(*got), 1)
		Equal(t, p.Mask(), abi.SIGALRM.Set())
	})
}

func TestPpollRestoresTheMaskWhenItTimesOut(t *testing.T) {
	Run(t, func(p *Program) {
		p.SetMask(abi.SIGALRM.Set())
		Equal(t, p.Must(SYS_PPOLL, nil, 0, &abi.Timespec{Sec: 1}, new(abi.SigSet), SigsetSize), 0)
		Equal(t, p.Mask(), abi.SIGALRM.Set())
	})
}

func TestSigtimedwaitTakesASignalWithNoHandler(t *testing.T) {
	Run(t, func(p *Program) {
		set := abi.SIGALRM.Set()
		p.SetMask(set)
		p.Must(SYS_ALARM, 2)
		p.Fails(abi.EAGAIN, SYS_RT_SIGTIMEDWAIT, &set, nil, &abi.Timespec{Sec: 1}, SigsetSize)
		Equal(t, p.Must(SYS_RT_SIGTIMEDWAIT, &set, nil, nil, SigsetSize), int(abi.SIGALRM))
		Equal(t, p.Now(), 2*time.Second)
		Equal(t, p.Pending(), 0)
	})
}

// queued returns what sigqueue sends from the first program.
func queued(sig abi.Signal, value uint64) abi.SigInfo {
	const fromSigqueue = -1 // SI_QUEUE
	return abi.SigInfo{Signal: sig, Code: fromSigqueue, Source: 2, Value: value}
}

func TestRealTimeSignalsQueueInOrder(t *testing.T) {
	Run(t, func(p *Program) {
		const low, high = abi.SIGRTMIN + 2, abi.SIGRTMIN + 3
		both := low.Set() | high.Set()
		p.SetMask(both)
		for _, info := range []abi.SigInfo{queued(high, 1), queued(low, 2), queued(low, 3)} {
			p.Must(SYS_RT_SIGQUEUEINFO, p.Getpid(), info.Signal, &info)
		}
		for _, want := range []abi.SigInfo{queued(low, 2), queued(low, 3), queued(high, 1)} {
			var got wholeSigInfo
			p.Must(SYS_RT_SIGTIMEDWAIT, &both, &got, nil, SigsetSize)
			Equal(t, got.SigInfo, want)
		}
	})
}

func TestRealTimeSignalsQueueUpToTheLimit(t *testing.T) {
	Run(t, func(p *Program) {
		info := queued(abi.SIGRTMAX, 0)
		got := p.Record(0, info.Signal)
		p.SetLimit(abi.RLIMIT_SIGPENDING, 2, 2)
		p.SetMask(info.Signal.Set())
		p.Must(SYS_RT_SIGQUEUEINFO, p.Getpid(), info.Signal, &info)
		p.Must(SYS_RT_SIGQUEUEINFO, p.Getpid(), info.Signal, &info)
		p.Fails(abi.EAGAIN, SYS_RT_SIGQUEUEINFO, p.Getpid(), info.Signal, &info)
		p.SetMask(0)
		Equal(t, *got, []abi.SigInfo{info, info})
	})
}

func TestAnExitFreesQueuedSignals(t *testing.T) {
	s := New(t)
	s.Config.Limits.QueuedSignals = 1
	s.Run(func(p *Program) {
		info := queued(abi.SIGRTMAX, 0)
		p.SetMask(info.Signal.Set())
		child := p.Fork(exitAfter(time.Second, 0))
		p.Must(SYS_RT_SIGQUEUEINFO, child, info.Signal, &info)
		p.Fails(abi.EAGAIN, SYS_RT_SIGQUEUEINFO, p.Getpid(), info.Signal, &info)
		Equal(t, p.Wait(child), Exited(0))
		p.Must(SYS_RT_SIGQUEUEINFO, p.Getpid(), info.Signal, &info)
	})
}

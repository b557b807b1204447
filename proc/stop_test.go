package proc_test

import (
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

func TestAStoppedProcessDoesNothingUntilContinued(t *testing.T) {
	Run(t, func(p *Program) {
		steps := 0
		step := func(p *Program) {
			p.Sleep(2 * time.Second)
			steps++
		}
		child := p.Fork(func(p *Program) {
			thread := p.Thread(step)
			step(p)
			p.Join(thread)
		})
		p.Sleep(time.Second)
		p.Kill(child, abi.SIGSTOP)
		p.Sleep(9 * time.Second)
		Equal(t, steps, 0)
		p.Kill(child, abi.SIGCONT)
		Equal(t, p.Wait(child), Exited(0))
		Equal(t, steps, 2)
		Equal(t, p.Now(), 10*time.Second) // the child's sleeps expired while it was stopped
	})
}

func TestWaitReportsAStopAndAContinueOnceEach(t *testing.T) {
	Run(t, func(p *Program) {
		const either = abi.WSTOPPED | abi.WCONTINUED | abi.WNOHANG
		child := p.Fork(Pause)
		p.Kill(child, abi.SIGSTOP)
		p.Sleep(time.Second)
		Equal(t, p.Must(SYS_WAIT4, child, nil, abi.WNOHANG, nil), 0)
		Equal(t, p.WaitFor(child, either), Stopped(abi.SIGSTOP))
		Equal(t, p.Must(SYS_WAIT4, child, nil, either, nil), 0)
		p.Kill(child, abi.SIGCONT)
		Equal(t, p.WaitFor(child, either), Continued)
		Equal(t, p.Must(SYS_WAIT4, child, nil, either, nil), 0)
	})
}

func TestAStopSendsSIGCHLDUnlessTheParentDeclines(t *testing.T) {
	for flags, want := range map[uint64][]abi.SigInfo{
		abi.SA_RESTART:                    {childInfo(3, abi.CLD_STOPPED, int(abi.SIGSTOP))},
		abi.SA_RESTART | abi.SA_NOCLDSTOP: {},
	} {
		Run(t, func(p *Program) {
			got := p.Record(flags, abi.SIGCHLD)
			child := p.Fork(func(p *Program) { p.Raise(abi.SIGSTOP) })
			Equal(t, p.WaitFor(child, abi.WSTOPPED), Stopped(abi.SIGSTOP))
			Equal(t, *got, want)
		})
	}
}

func TestOnlySIGKILLEndsAStoppedProcess(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(func(p *Program) { p.Raise(abi.SIGSTOP) })
		p.WaitFor(child, abi.WSTOPPED)
		p.Kill(child, abi.SIGTERM)
		p.Sleep(time.Second)
		Equal(t, p.Must(SYS_WAIT4, child, nil, abi.WNOHANG, nil), 0)
		p.Kill(child, abi.SIGKILL)
		Equal(t, p.Wait(child), Killed(abi.SIGKILL))
	})
}

func TestAPendingStopAndContinueCancelEachOther(t *testing.T) {
	Run(t, func(p *Program) {
		p.SetMask(abi.SIGTSTP.Set() | abi.SIGCONT.Set())
		p.Raise(abi.SIGTSTP)
		p.Raise(abi.SIGCONT)
		Equal(t, p.Pending(), abi.SIGCONT.Set())
		p.Raise(abi.SIGTSTP)
		Equal(t, p.Pending(), abi.SIGTSTP.Set())
	})
}

func TestAStoppedJobGetsSIGHUPWhenItsParentExits(t *testing.T) {
	Run(t, func(p *Program) {
		got := p.Record(0, abi.SIGHUP)
		shell := p.Fork(func(p *Program) {
			job := p.Fork(func(p *Program) {
				p.Must(SYS_SETPGID, 0, 0)
				p.Raise(abi.SIGSTOP)
			})
			p.WaitFor(job, abi.WSTOPPED)
		})
		Equal(t, p.Wait(shell), Exited(0))
		p.Sleep(time.Second)
		Equal(t, *got, []abi.SigInfo{{Signal: abi.SIGHUP, Code: abi.SI_KERNEL}})
	})
}

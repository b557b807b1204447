package proc_test

import (
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

func TestAZombieLastsUntilItIsWaitedFor(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(func(p *Program) { p.Exit(3) })
		p.Sleep(time.Second)
		p.Kill(child, abi.SIGKILL) // the zombie still exists, and a signal has no effect on it
		Equal(t, p.Wait(child), Exited(3))
		p.Fails(abi.ESRCH, SYS_KILL, child, 0)
	})
}

func TestAnExitSendsSIGCHLD(t *testing.T) {
	Run(t, func(p *Program) {
		got := p.Record(0, abi.SIGCHLD)
		child := p.Fork(exitAfter(time.Second, 3))
		Pause(p)
		Equal(t, *got, []abi.SigInfo{childInfo(child, abi.CLD_EXITED, 3)})
		Equal(t, p.Wait(child), Exited(3))
	})
}

func TestAParentCanAskForNoZombies(t *testing.T) {
	for _, action := range []abi.SigAction{{Handler: abi.SIG_IGN}, {Flags: abi.SA_NOCLDWAIT}} {
		Run(t, func(p *Program) {
			p.Sigaction(abi.SIGCHLD, action)
			p.Fork(exitAfter(time.Second, 0))
			p.Fails(abi.ECHILD, SYS_WAIT4, -1, nil, 0, nil)
			Equal(t, p.Now(), time.Second)
		})
	}
}

func TestTheKernelAdoptsAndReapsAnOrphan(t *testing.T) {
	Run(t, func(p *Program) {
		var orphan int
		var parents []int
		child := p.Fork(func(p *Program) {
			orphan = p.Fork(func(p *Program) {
				parents = append(parents, p.Must(SYS_GETPPID))
				p.Sleep(2 * time.Second)
				parents = append(parents, p.Must(SYS_GETPPID))
			})
			p.Sleep(time.Second)
		})
		Equal(t, p.Wait(child), Exited(0))
		p.Fails(abi.ECHILD, SYS_WAIT4, orphan, nil, 0, nil)
		p.Sleep(2 * time.Second)
		Equal(t, parents, []int{child, 1})
		p.Fails(abi.ESRCH, SYS_KILL, orphan, 0)
	})
}

func TestAZombieIsReapedWhenItsParentExits(t *testing.T) {
	Run(t, func(p *Program) {
		var zombie int
		child := p.Fork(func(p *Program) {
			zombie = p.Fork(func(*Program) {})
			p.Sleep(time.Second)
		})
		Equal(t, p.Wait(child), Exited(0))
		p.Fails(abi.ESRCH, SYS_KILL, zombie, 0)
	})
}

func TestTheMachineStopsWithTheFirstProgram(t *testing.T) {
	s := New(t)
	status := s.Boot(func(p *Program) {
		p.Fork(exitAfter(time.Minute, 0))
		p.Sleep(time.Second)
		p.Exit(42)
	})
	Equal(t, status, 42)
	Equal(t, s.Machine.Now(), time.Second)
}

func TestTheMachineReportsASignalAsAShellDoes(t *testing.T) {
	status := New(t).Boot(func(p *Program) { p.Raise(abi.SIGTERM) })
	Equal(t, status, 128+int(abi.SIGTERM))
}

func TestAnyProcessCanSwitchTheMachineOff(t *testing.T) {
	const magic1, magic2, powerOff = 0xfee1dead, 0x28121969, 0x4321fedc
	status := New(t).Boot(func(p *Program) {
		p.Fork(func(p *Program) { p.Must(SYS_REBOOT, magic1, magic2, powerOff) })
		p.Sleep(time.Second)
		p.Exit(1)
	})
	Equal(t, status, 0)
}

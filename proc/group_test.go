package proc_test

import (
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

func TestAChildStartsInItsParentsGroupAndSession(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(Pause)
		Equal(t, p.Must(SYS_GETPGID, child), 2)
		Equal(t, p.Must(SYS_GETSID, child), 2)
	})
}

func TestKillReachesAWholeGroupAndNoOther(t *testing.T) {
	Run(t, func(p *Program) {
		leader := p.Fork(Pause)
		member := p.Fork(Pause)
		outsider := p.Fork(exitAfter(time.Second, 0))
		p.Must(SYS_SETPGID, leader, 0)
		p.Must(SYS_SETPGID, member, leader)
		p.Kill(-leader, abi.SIGTERM)
		Equal(t, p.Wait(leader), Killed(abi.SIGTERM))
		Equal(t, p.Wait(member), Killed(abi.SIGTERM))
		Equal(t, p.Wait(outsider), Exited(0))
		p.Fails(abi.ESRCH, SYS_KILL, -leader, abi.SIGTERM)
	})
}

func TestKillTakesZeroForItsOwnGroupAndMinusOneForAllOthers(t *testing.T) {
	Run(t, func(p *Program) {
		together := p.Fork(Pause)
		apart := p.Fork(Pause)
		p.Must(SYS_SETPGID, apart, 0)
		got := p.Record(0, abi.SIGUSR1, abi.SIGUSR2)
		p.Kill(0, abi.SIGUSR1)
		Equal(t, p.Wait(together), Killed(abi.SIGUSR1))
		p.Kill(-1, abi.SIGUSR2)
		Equal(t, p.Wait(apart), Killed(abi.SIGUSR2))
		Equal(t, *got, []abi.SigInfo{{Signal: abi.SIGUSR1, Source: 2}})
	})
}

func TestSetpgidHasRules(t *testing.T) {
	Run(t, func(p *Program) {
		p.Install("idle", Pause)
		child := p.Fork(Pause)
		execed := p.Fork(func(p *Program) { t.Error(p.Exec("idle", nil, nil)) })
		p.Sleep(time.Second)
		p.Fails(abi.EINVAL, SYS_SETPGID, child, -1)
		p.Fails(abi.ESRCH, SYS_SETPGID, 999, 0)
		p.Fails(abi.EPERM, SYS_SETPGID, child, 999) // no such group
		p.Fails(abi.EPERM, SYS_SETPGID, 0, 0)       // the caller is the session leader
		p.Fails(abi.EACCES, SYS_SETPGID, execed, 0)
	})
}

func TestSetsidLeavesTheGroupTheSessionAndTheTerminal(t *testing.T) {
	withTerminal(t).Run(func(p *Program) {
		p.Fails(abi.EPERM, SYS_SETSID) // the caller is a process group leader
		child := p.Fork(func(p *Program) {
			Equal(t, p.Must(SYS_SETSID), p.Getpid())
			Equal(t, p.Must(SYS_GETPGID, 0), p.Getpid())
			Equal(t, p.Must(SYS_GETSID, 0), p.Getpid())
			p.Fails(abi.ENOTTY, SYS_IOCTL, 0, abi.TIOCGPGRP, new(int32))
		})
		Equal(t, p.Wait(child), Exited(0))
	})
}

func withTerminal(t *testing.T) *System {
	s := New(t)
	s.Job.Terminal = [3]bool{true, true, true}
	return s
}

// setForeground is tcsetpgrp.
func setForeground(p *Program, group int) { p.Must(SYS_IOCTL, 0, abi.TIOCSPGRP, new(int32(group))) }

func TestControlKeysSignalTheForegroundJobAlone(t *testing.T) {
	const ctrlC, ctrlZ, ctrlBackslash = "\x03", "\x1a", "\x1c"
	for key, want := range map[string]int{
		ctrlC:         Killed(abi.SIGINT),
		ctrlZ:         Stopped(abi.SIGTSTP),
		ctrlBackslash: Killed(abi.SIGQUIT),
	} {
		s := withTerminal(t)
		s.Type(time.Second, key)
		s.Run(func(p *Program) {
			job := p.Fork(func(p *Program) { p.Compute(time.Minute) })
			p.Must(SYS_SETPGID, job, 0)
			setForeground(p, job)
			Equal(t, p.WaitFor(job, abi.WSTOPPED), want)
			Equal(t, p.Now(), time.Second)
		})
	}
}

func TestABackgroundJobThatReadsStopsUntilItIsInTheForeground(t *testing.T) {
	s := withTerminal(t)
	s.Type(time.Second, "line\r")
	s.Run(func(p *Program) {
		job := p.Fork(func(p *Program) {
			p.Must(SYS_SETPGID, 0, 0)
			Equal(t, p.Read(0, 100), "line\n")
		})
		Equal(t, p.WaitFor(job, abi.WSTOPPED), Stopped(abi.SIGTTIN))
		setForeground(p, job)
		p.Kill(job, abi.SIGCONT)
		Equal(t, p.Wait(job), Exited(0))
	})
}

func TestABackgroundJobThatIgnoresSIGTTINCannotRead(t *testing.T) {
	withTerminal(t).Run(func(p *Program) {
		job := p.Fork(func(p *Program) {
			p.Must(SYS_SETPGID, 0, 0)
			p.Ignore(abi.SIGTTIN)
			p.Fails(abi.EIO, SYS_READ, 0, make([]byte, 1), 1)
		})
		Equal(t, p.Wait(job), Exited(0))
	})
}

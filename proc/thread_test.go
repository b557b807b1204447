package proc_test

import (
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

func TestThreadsShareMemoryAndDescriptors(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "text")
		thread := p.Thread(func(p *Program) {
			Equal(t, p.Getpid(), 2)
			Equal(t, p.Must(SYS_GETTID), 3)
			p.Sleep(time.Second)
			p.Store(Data, p.Open("file", abi.O_RDONLY))
		})
		Equal(t, thread.ID, 3)
		p.Join(thread)
		Equal(t, p.Now(), time.Second)
		Equal(t, p.ReadAll(p.Load(Data)), "text")
		p.Fails(abi.ECHILD, SYS_WAIT4, -1, nil, 0, nil)
	})
}

func TestCloneSetsTheStackTheTLSAndTheID(t *testing.T) {
	Run(t, func(p *Program) {
		const tls = 0x12345000
		const flags = ThreadFlags | abi.CLONE_SETTLS | abi.CLONE_CHILD_SETTID
		top := p.Mmap(mm.PageSize, abi.MAP_PRIVATE) + mm.PageSize
		var sp, base uint64
		id, err := p.Spawn(func(p *Program) {
			sp = p.Regs.SP
			p.Must(SYS_ARCH_PRCTL, abi.ARCH_GET_FS, &base)
		}, SYS_CLONE, flags, top, nil, Data, tls)
		Equal(t, err, nil)
		p.Sleep(time.Second)
		Equal(t, sp, uint64(top))
		Equal(t, base, tls)
		Equal(t, p.Load(Data), id)
	})
}

func TestCloneRefusesFlagsThatMakeNoSense(t *testing.T) {
	Run(t, func(p *Program) {
		p.Fails(abi.EINVAL, SYS_CLONE, abi.CLONE_THREAD|abi.CLONE_VM)
		p.Fails(abi.EINVAL, SYS_CLONE, abi.CLONE_SIGHAND)
		p.Fails(abi.EPERM, SYS_CLONE, ThreadFlags|abi.CLONE_SETTLS, nil, nil, nil, uint64(1<<63))
	})
}

func TestExitInAnyThreadEndsThemAll(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(func(p *Program) {
			p.Thread(func(p *Program) { p.Compute(time.Minute) })
			p.Thread(func(p *Program) { p.Exit(9) })
			Pause(p)
		})
		Equal(t, p.Wait(child), Exited(9))
	})
}

func TestAProcessOutlivesItsFirstThread(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(func(p *Program) {
			p.Thread(Pause)
			p.Must(SYS_EXIT, 0)
		})
		p.Sleep(time.Second)
		Equal(t, p.Must(SYS_WAIT4, child, nil, abi.WNOHANG, nil), 0)
		Equal(t, p.Must(SYS_GETPGID, child), 2)
		p.Kill(child, abi.SIGTERM)
		Equal(t, p.Wait(child), Killed(abi.SIGTERM))
	})
}

func TestASignalGoesToAThreadThatDoesNotBlockIt(t *testing.T) {
	Run(t, func(p *Program) {
		takenBy := 0
		p.Handle(abi.SIGUSR1, 0, func(p *Program, _ abi.SigInfo) { takenBy = p.Must(SYS_GETTID) })
		thread := p.Thread(Pause)
		p.SetMask(abi.SIGUSR1.Set())
		p.Sleep(time.Second)
		p.Raise(abi.SIGUSR1)
		p.Join(thread)
		Equal(t, takenBy, thread.ID)
	})
}

func TestASignalForOneThreadWaitsForThatThread(t *testing.T) {
	Run(t, func(p *Program) {
		got := p.Record(0, abi.SIGUSR1)
		thread := p.Thread(func(p *Program) {
			p.SetMask(abi.SIGUSR1.Set())
			p.Sleep(2 * time.Second)
			Equal(t, len(*got), 0)
			p.SetMask(0)
		})
		p.Sleep(time.Second)
		p.Must(SYS_TGKILL, p.Getpid(), thread.ID, abi.SIGUSR1)
		p.Join(thread)
		Equal(t, *got, []abi.SigInfo{{Signal: abi.SIGUSR1, Code: abi.SI_TKILL, Source: 2}})
		p.Fails(abi.ESRCH, SYS_TGKILL, p.Getpid(), thread.ID, abi.SIGUSR1)
	})
}

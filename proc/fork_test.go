package proc_test

import (
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

func TestForkMakesAChildWithItsOwnPID(t *testing.T) {
	Run(t, func(p *Program) {
		Equal(t, p.Getpid(), 2)
		Equal(t, p.Must(SYS_GETPPID), 1)
		child := p.Fork(func(p *Program) {
			Equal(t, p.Getpid(), 3)
			Equal(t, p.Must(SYS_GETPPID), 2)
			p.Exit(7)
		})
		Equal(t, child, 3)
		Equal(t, p.Wait(child), Exited(7))
	})
}

func TestForkKeepsMemoryApart(t *testing.T) {
	Run(t, func(p *Program) {
		p.Store(Data, 1)
		child := p.Fork(func(p *Program) {
			p.Sleep(time.Second)
			Equal(t, p.Load(Data), 1)
			p.Store(Data, 3)
		})
		p.Store(Data, 2)
		Equal(t, p.Wait(child), Exited(0))
		Equal(t, p.Load(Data), 2)
	})
}

func TestForkSharesASharedMapping(t *testing.T) {
	Run(t, func(p *Program) {
		shared := p.Mmap(mm.PageSize, abi.MAP_SHARED)
		child := p.Fork(func(p *Program) { p.Store(shared, 42) })
		Equal(t, p.Wait(child), Exited(0))
		Equal(t, p.Load(shared), 42)
	})
}

func TestForkSharesOpenFilesButCopiesTheDescriptorTable(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "abcdef")
		fd := p.Open("file", abi.O_RDONLY)
		child := p.Fork(func(p *Program) {
			Equal(t, p.Read(fd, 2), "ab")
			p.Close(fd)
		})
		Equal(t, p.Wait(child), Exited(0))
		Equal(t, p.Read(fd, 2), "cd")
	})
}

func TestForkCopiesTheDirectoryUmaskAndLimits(t *testing.T) {
	Run(t, func(p *Program) {
		p.Must(SYS_CHDIR, "/tmp")
		p.Must(SYS_UMASK, 0o077)
		p.SetLimit(abi.RLIMIT_NOFILE, 10, 20)
		child := p.Fork(func(p *Program) {
			var limit abi.Rlimit
			p.Must(SYS_GETRLIMIT, abi.RLIMIT_NOFILE, &limit)
			Equal(t, limit, abi.Rlimit{Soft: 10, Hard: 20})
			Equal(t, p.Must(SYS_UMASK, 0), 0o077)
			Equal(t, p.Getcwd(), "/tmp")
			p.Must(SYS_CHDIR, "/dev")
		})
		Equal(t, p.Wait(child), Exited(0))
		Equal(t, p.Getcwd(), "/tmp")
		Equal(t, p.Must(SYS_UMASK, 0), 0o077)
	})
}

func TestForkCopiesHandlersAndTheMaskButNotPendingSignalsOrAlarms(t *testing.T) {
	Run(t, func(p *Program) {
		p.Handle(abi.SIGUSR2, 0, func(p *Program, _ abi.SigInfo) { p.Exit(5) })
		p.SetMask(abi.SIGUSR1.Set())
		p.Raise(abi.SIGUSR1)
		p.Must(SYS_ALARM, 10)
		child := p.Fork(func(p *Program) {
			Equal(t, p.Mask(), abi.SIGUSR1.Set())
			Equal(t, p.Pending(), 0)
			Equal(t, p.Must(SYS_ALARM, 0), 0)
			p.Raise(abi.SIGUSR2)
		})
		Equal(t, p.Wait(child), Exited(5))
	})
}

func TestForkFailsAtTheProcessLimitWhichCountsZombies(t *testing.T) {
	Run(t, func(p *Program) {
		p.SetLimit(abi.RLIMIT_NPROC, 2, 2)
		child := p.Fork(func(*Program) {})
		p.Sleep(time.Second)
		p.Fails(abi.EAGAIN, SYS_FORK)
		Equal(t, p.Wait(child), Exited(0))
		child = p.Fork(func(*Program) {})
		Equal(t, p.Wait(child), Exited(0))
	})
}

func TestForkLeavesTheLastEightTasksToThreads(t *testing.T) {
	s := New(t)
	s.Config.Limits.Threads = 9
	s.Run(func(p *Program) {
		p.Fails(abi.EAGAIN, SYS_FORK)
		for range 8 {
			p.Thread(Pause)
		}
		p.Fails(abi.EAGAIN, SYS_CLONE, ThreadFlags)
	})
}

func TestForkFailsIfTheCopyCannotBeCommitted(t *testing.T) {
	Run(t, func(p *Program) {
		p.Mmap(512<<10, abi.MAP_PRIVATE) // half of RAM
		p.Fails(abi.ENOMEM, SYS_FORK)
	})
}

func TestVforkSharesMemoryAndWaitsForTheExit(t *testing.T) {
	Run(t, func(p *Program) {
		child, err := p.Spawn(func(p *Program) {
			p.Sleep(time.Second)
			p.Store(Data, 42)
		}, SYS_VFORK)
		Equal(t, err, nil)
		Equal(t, p.Now(), time.Second)
		Equal(t, p.Load(Data), 42)
		Equal(t, p.Wait(child), Exited(0))
	})
}

func TestVforkWaitsOnlyUntilExec(t *testing.T) {
	Run(t, func(p *Program) {
		p.Install("slow", func(p *Program) {
			p.Store(Data, 42)
			p.Sleep(5 * time.Second)
		})
		child, err := p.Spawn(func(p *Program) {
			p.Sleep(time.Second)
			Equal(t, p.Exec("slow", nil, nil), nil)
		}, SYS_VFORK)
		Equal(t, err, nil)
		Equal(t, p.Now(), time.Second)
		Equal(t, p.Wait(child), Exited(0))
		Equal(t, p.Now(), 6*time.Second)
		Equal(t, p.Load(Data), 0)
	})
}

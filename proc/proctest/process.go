package proctest

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
)

// These methods stand for a C library's process, thread, memory and time functions. A failed system call ends the test.

// Spawn makes the system call fork, vfork or clone. The child runs child, and then exits with 0.
func (p *Program) Spawn(child func(*Program), number int, args ...any) (int, error) {
	p.Regs.BX = p.system.cpu.link(func(p *Program) {
		child(p)
		if p.Must(SYS_GETTID) == p.Getpid() {
			p.Exit(0)
		}
		p.Must(SYS_EXIT, 0) // this thread alone
	})
	return p.Call(number, args...)
}

// Fork starts a process that runs child, and returns its pid.
func (p *Program) Fork(child func(*Program)) int {
	p.t.Helper()
	pid, err := p.Spawn(child, SYS_FORK)
	p.system.check(err)
	return pid
}

// Exit ends the process.
func (p *Program) Exit(code int) {
	p.Must(SYS_EXIT_GROUP, code)
	p.t.Fatalf("exit_group returned")
}

// Wait waits for a child to end, and returns its status.
func (p *Program) Wait(pid int) int {
	p.t.Helper()
	return p.WaitFor(pid, 0)
}

// WaitFor is Wait with options, such as abi.WSTOPPED.
func (p *Program) WaitFor(pid, options int) int {
	p.t.Helper()
	var status int32
	Equal(p.t, p.Must(SYS_WAIT4, pid, &status, options, nil), pid)
	return int(status)
}

// Exited returns the status of a child that called exit.
func Exited(code int) int { return code << 8 }

// Killed returns the status of a child that a signal ended.
func Killed(sig abi.Signal) int { return int(sig) }

// Stopped returns the status of a child that a signal stopped.
func Stopped(sig abi.Signal) int { return int(sig)<<8 | 0x7f }

// Continued is the status of a child that was stopped and now runs again.
const Continued = 0xffff

// ThreadFlags are the flags of clone that make a thread.
const ThreadFlags = abi.CLONE_THREAD | abi.CLONE_VM | abi.CLONE_FS | abi.CLONE_FILES | abi.CLONE_SIGHAND

// A Thread is a pthread_t.
type Thread struct {
	ID    int
	alive mm.Addr // holds ID until the kernel clears it
}

// Thread is pthread_create.
func (p *Program) Thread(body func(*Program)) Thread {
	p.t.Helper()
	const stackSize = 2 * mm.PageSize
	const flags = ThreadFlags | abi.CLONE_PARENT_SETTID | abi.CLONE_CHILD_CLEARTID
	stack := p.Mmap(stackSize, abi.MAP_PRIVATE)
	alive := stack // the word that the stack would reach last
	id, err := p.Spawn(body, SYS_CLONE, flags, stack+stackSize, alive, alive)
	p.system.check(err)
	return Thread{ID: id, alive: alive}
}

// Join is pthread_join.
func (p *Program) Join(thread Thread) {
	for p.Load(thread.alive) != 0 {
		_, _ = p.Call(SYS_FUTEX, thread.alive, abi.FUTEX_WAIT, thread.ID, nil) // ignore the result, and check the word again
	}
}

// Getpid returns the process's id.
func (p *Program) Getpid() int { return p.Must(SYS_GETPID) }

// SetLimit is setrlimit.
func (p *Program) SetLimit(resource int, soft, hard uint64) {
	p.t.Helper()
	p.Must(SYS_SETRLIMIT, resource, &abi.Rlimit{Soft: soft, Hard: hard})
}

// Mmap maps anonymous memory that is readable and writable. sharing is abi.MAP_PRIVATE or abi.MAP_SHARED.
func (p *Program) Mmap(size, sharing int) mm.Addr {
	p.t.Helper()
	return mm.Addr(p.Must(SYS_MMAP, nil, size, abi.PROT_READ|abi.PROT_WRITE, sharing|abi.MAP_ANONYMOUS, -1, 0))
}

// Sleep is nanosleep. Kernel code takes no time here, so even a short sleep lets every other thread run until it blocks.
func (p *Program) Sleep(d time.Duration) {
	p.t.Helper()
	length := abi.ToTimespec(d)
	p.Must(SYS_NANOSLEEP, &length, nil)
}

// Clock is clock_gettime.
func (p *Program) Clock(id int) time.Duration {
	p.t.Helper()
	var now abi.Timespec
	p.Must(SYS_CLOCK_GETTIME, id, &now)
	return time.Duration(now.Sec)*time.Second + time.Duration(now.Nsec)
}

// Now returns the time since boot.
func (p *Program) Now() time.Duration { return p.Clock(abi.CLOCK_MONOTONIC) }

package proc

import (
	"fmt"
	"time"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
	"tidemark/proc/loader"
	"tidemark/sched"
)

// A Process is a running program: an address space, open files, and threads. After its last thread has exited, it is a zombie
// until its parent waits for it.
//
// OSTEP calls this the process control block. Linux spreads it over task_struct and signal_struct, and
// xv6 calls it struct proc.
type Process struct {
	PID, Group, Session int
	AddressSpace        *mm.AddressSpace // nil in a zombie
	Settings            mm.Settings
	Files               fs.FDTable
	WorkDir             *fs.Inode
	Umask               uint32
	Locking             Locking
	Barriers            int // the commands of membarrier that it has registered for

	k         *Kernel
	parent    *Process // nil for the kernel
	children  []*Process
	threads   []*Thread
	waitQueue sched.WaitQueue // woken when a child or a thread changes state

	name    string
	program *fs.Inode
	layout  loader.Layout
	started time.Duration
	execed  bool
	vforked bool // its parent is waiting for it to exec or exit

	actions     signalActions
	pending     signalQueue
	timers      [3]Timer // indexed by abi.ITIMER_REAL, ITIMER_VIRTUAL and ITIMER_PROF
	posixTimers []*Timer
	nextTimerID int

	exiting    bool
	exitStatus exitStatus
	exitSignal abi.Signal // sent to the parent when the process ends
	onEnd      func()     // set if the launcher is waiting for the process
	hint       string     // why it may be about to fail: see hints.go

	stopped     bool
	stopSignal  abi.Signal
	stateChange int32 // CLD_STOPPED or CLD_CONTINUED, until the parent has waited for it

	ended  Usage // of its threads that have gone
	reaped Usage // of the children that it has waited for
}

// Locking is what mlockall has requested for future mappings. Neither fork nor exec keeps it.
type Locking struct{ Future, OnFault bool }

func (p *Process) String() string { return fmt.Sprintf("%s[%d]", p.name, p.PID) }

// ParentPID returns what getppid does.
func (p *Process) ParentPID() int {
	if p.PID == KernelPID {
		return 0
	}
	if p.parent == nil {
		return KernelPID
	}
	return p.parent.PID
}

func (p *Process) isZombie() bool { return len(p.threads) == 0 }

// Limit returns p's soft limit on a resource.
func (p *Process) Limit(resource int) uint64 { return p.Settings.Limits[resource].Soft }

// SetLimit is setrlimit. Everyone is root, and may raise a hard limit.
func (p *Process) SetLimit(resource int, limit abi.Rlimit) error {
	if limit.Soft > limit.Hard {
		return abi.EINVAL
	}
	if resource == abi.RLIMIT_NOFILE && limit.Hard > fs.MaxDescriptors {
		return abi.EPERM
	}
	p.Settings.Limits[resource] = limit
	return nil
}

// FreeDescriptor returns the lowest free descriptor that is at least from, and makes room for it in p's table.
func (p *Process) FreeDescriptor(from int) (int, error) {
	fd, err := p.Files.Lowest(from, int(p.Limit(abi.RLIMIT_NOFILE)))
	if err != nil {
		return 0, err
	}
	return fd, p.Files.MakeRoom(p.k.FS, fd)
}

// Install gives f the lowest free descriptor that is at least from. It takes over the caller's reference, even if it fails.
func (p *Process) Install(f *fs.File, from int, closeOnExec bool) (int, error) {
	fd, err := p.FreeDescriptor(from)
	if err != nil {
		f.DecRef()
		return 0, err
	}
	p.Files.Put(fd, f, closeOnExec)
	return fd, nil
}

// SetWorkDir changes the working directory.
func (p *Process) SetWorkDir(dir *fs.Inode) error {
	if !dir.Is(abi.S_IFDIR) {
		return abi.ENOTDIR
	}
	dir.IncRef()
	p.WorkDir.DecRef()
	p.WorkDir = dir
	return nil
}
